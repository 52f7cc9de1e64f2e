import { isAbsolute, relative } from "node:path";
import { showInvisible } from "./typography.js";

/** A position in a config. A config that is given as an object has no lines, so `file` then names the key. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
}

export function describePlace({ file, line }: Place): string {
  const short = file !== undefined && isAbsolute(file) ? relative(process.cwd(), file) : file;
  return [short?.startsWith("..") ? file : short, line].filter((part) => part !== undefined).join(":");
}

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}

/** A config cannot be used. The error stands at the first of its `faults`, and its message lists them all. */
export class ConfigError extends Error implements Place {
  override readonly name = "ConfigError";
  /** The cause alone, without the place. */
  readonly reason: string;
  readonly file?: string;
  readonly line?: number;
  faults: readonly ConfigError[] = [this];

  constructor(reason: string, place: Place = {}, options?: ErrorOptions) {
    const where = describePlace(place);
    super(showInvisible(where === "" ? reason : `${where}: ${reason}`), options);
    this.reason = reason;
    this.file = place.file;
    this.line = place.line;
    Object.defineProperty(this, "faults", { enumerable: false });
  }
}

/** Is thrown to stop loading something whose error has already been collected. */
export class AlreadyReported extends Error {}

/** Collects a config's errors, so that one run reports them all. */
export class Faults {
  private readonly byMessage = new Map<string, ConfigError>();

  get count(): number {
    return this.byMessage.size;
  }

  /** Adds a text or an error. One that knows its own place in the config keeps it. */
  add(cause: unknown, place: Place): void {
    if (cause instanceof AlreadyReported) return;
    const faults = cause instanceof ConfigError ? cause.faults : [new ConfigError(messageOf(cause), place, { cause })];
    for (const fault of faults) this.byMessage.set(fault.message, fault);
  }

  /** In the order of their files and lines. */
  list(): ConfigError[] {
    const faults = [...this.byMessage.values()];
    return faults.sort((a, b) => (a.file ?? "").localeCompare(b.file ?? "") || (a.line ?? 0) - (b.line ?? 0));
  }

  throwIfAny(): void {
    const faults = this.list();
    if (faults.length === 0) return;
    const error = new ConfigError(faults[0].reason, faults[0]);
    error.faults = faults;
    error.message = faults.map((fault) => fault.message).join("\n");
    throw error;
  }
}
