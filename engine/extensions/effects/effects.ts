import { DatabaseClient } from "../../database/client.js";
import { DatabaseError, type DatabaseLine, type DatabaseSettings } from "../../database/protocol.js";
import { ResourceError } from "../../errors.js";
import type { RunServices, Scoped } from "../contract.js";
import { PasswordHashes, type SolvedHash } from "./password-hashes.js";
import { PendingFiles } from "./pending-files.js";
import { PendingUploads } from "./pending-uploads.js";

export type SessionEntries = readonly (readonly [name: string, value: string])[];

/** What a transform may do besides making its result. As plain data, it can pass to a worker thread. */
export interface EffectSettings {
  /** The databases that `sql:new()` may name. */
  readonly databases?: ReadonlyMap<string, DatabaseSettings>;
  /** A worker thread's way to the connections of its process. */
  readonly databaseLine?: DatabaseLine;
  /** If set, no statement may write. It says why, as in "a GET request cannot write". */
  readonly readOnly?: string;
  /** A page of another site has posted the request, so the session may not change either. */
  readonly crossSite?: boolean;
  /** The visitor's session. It is null in a server that has no `SessionSecret`, and absent outside a server. */
  readonly session?: SessionEntries | null;
  /** The password hashes that earlier tries asked for. If it is absent, the transform computes its own. */
  readonly solvedHashes?: readonly SolvedHash[];
  /** Called before the commit. A worker thread adds it, so that it is not ended with its effects half done. */
  readonly onCommit?: () => void;
}

/** What a stylesheet asked of the HTTP response. It is plain data, and its names and values have been checked. */
export interface ResponseControl {
  status?: number;
  /** In order. A name may repeat; `Set-Cookie` and `Location` are among them. */
  readonly headers: [name: string, value: string][];
  /** The stylesheet has read or changed the session. */
  usesSession?: boolean;
  /** The whole session, if the stylesheet has changed it. */
  newSession?: SessionEntries;
}

/** A stylesheet tried to change something that this request may not change. */
export class WriteRefusedError extends ResourceError {
  constructor(reason: string) {
    super("denied", reason);
  }
}

function someCause(error: unknown, test: (error: Error) => boolean): boolean {
  return error instanceof Error && (test(error) || someCause(error.cause, test));
}

export const isRefusedWrite = (error: unknown) => someCause(error, (cause) => cause instanceof WriteRefusedError);

export const isDatabaseUnavailable = (error: unknown) =>
  someCause(error, (cause) => cause instanceof DatabaseError && cause.kind === "unavailable");

/** All that a transform does besides making its result. Nothing takes effect before `commit`. */
class Effects {
  readonly settings: EffectSettings;
  readonly files = new PendingFiles();
  readonly uploads = new PendingUploads();
  readonly response: ResponseControl = { headers: [] };
  readonly hashes: PasswordHashes;
  private client: DatabaseClient | undefined = undefined;

  constructor(settings: EffectSettings) {
    this.settings = settings;
    this.hashes = new PasswordHashes(settings.solvedHashes);
  }

  get databases(): DatabaseClient {
    this.client ??= new DatabaseClient(this.settings.readOnly === undefined, this.settings.databaseLine);
    return this.client;
  }

  /** Writing files is the likelier to fail, so it comes while the databases can still be rolled back. */
  commit(): void {
    this.settings.onCommit?.();
    this.uploads.writeDrafts();
    this.files.commit();
    try {
      this.client?.commit();
    } catch (cause) {
      throw new ResourceError("unreadable", `the database cannot commit: ${(cause as Error).message}`, {}, { cause });
    }
    this.uploads.publish();
  }

  /** Undoes what has not been committed. */
  close(): void {
    this.client?.close();
    this.client = undefined;
    this.uploads.removeDrafts();
  }
}

/** A run ends only the effects that it has made itself, and not those that `withEffects` has given it. */
const scope: Scoped<Effects> = {
  create: () => new Effects({}),
  commit: (effects) => effects.commit(),
  rollBack: (effects) => effects.close(),
};

export function effectsOf(run: RunServices): Effects {
  return run.state(scope);
}

/**
 * Does synchronous work whose runs, each given `states` in its options, share one set of side effects.
 * Those are committed when the work returns, and dropped if it throws.
 */
export function withEffects<Result>(
  settings: EffectSettings,
  work: (states: ReadonlyMap<Scoped<unknown>, unknown>) => Result,
): { result: Result; response: ResponseControl } {
  const effects = new Effects(settings);
  try {
    const result = work(new Map([[scope, effects]]));
    effects.commit();
    return { result, response: effects.response };
  } finally {
    effects.close();
  }
}

/** For an engine that has no extensions: does work that may add files to those in `states`, or else to its own. */
export function withPendingFiles<Result>(
  states: ReadonlyMap<Scoped<unknown>, unknown> | undefined,
  work: (files: PendingFiles) => Result,
): Result {
  const effects = states?.get(scope);
  return effects instanceof Effects
    ? work(effects.files)
    : withEffects({}, (own) => withPendingFiles(own, work)).result;
}
