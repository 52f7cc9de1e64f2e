import type { Environment } from "../../../engine/environment.js";
import { XmlError } from "../../../engine/errors.js";
import { formatProfile, Profiler } from "../../../engine/extensions/diagnostics/profiler.js";
import type { Tracer } from "../../../engine/extensions/diagnostics/tracer.js";
import { combineTracers, stepLogger } from "../../../engine/extensions/diagnostics/tracers.js";
import { dumpTree } from "../../../engine/extensions/diagnostics/tree-dump.js";
import { parseDocument } from "../../../engine/input/parse.js";
import type { Serialized } from "../../../engine/output/settings.js";
import type { EngineSettings, Notes } from "./job.js";

const MAX_STEPS = 100_000;

/** The result as its reader will see it. Text, and markup that is not one document, have no tree to show. */
function treeOf({ text, method }: Serialized, environment: Environment): string {
  try {
    if (method === "text") return text;
    const quiet = { ...environment, onMessage() {} };
    return dumpTree(parseDocument({ uri: "", text }, { format: method, untrusted: true }, quiet));
  } catch (error) {
    if (error instanceof XmlError) return text;
    throw error;
  }
}

/** Gathers what the flags Verbose, Profile, Timing and Debug ask for, during one render. */
export class Diagnostics {
  readonly tracer: Tracer | undefined;
  private readonly profiler: Profiler | undefined;
  private lapStart: number;

  constructor(
    private readonly wanted: EngineSettings["diagnostics"],
    private readonly notes: Notes,
  ) {
    this.profiler = wanted.profile ? new Profiler() : undefined;
    this.tracer = combineTracers(this.profiler, wanted.steps && stepLogger((line) => this.step(line)));
    this.lapStart = wanted.timing ? performance.now() : 0;
  }

  /** Ends a part of the work. */
  lap(name: string): void {
    if (!this.wanted.timing) return;
    const now = performance.now();
    this.notes.timing = { ...this.notes.timing, [name]: now - this.lapStart };
    this.lapStart = now;
  }

  finish(result: Serialized, environment: Environment): void {
    if (this.profiler) this.notes.profile = formatProfile(this.profiler.entries());
    if (this.wanted.tree) this.notes.tree = treeOf(result, environment);
  }

  private step(line: string): void {
    this.notes.steps ??= [];
    const { steps } = this.notes;
    if (steps.length <= MAX_STEPS) steps.push(steps.length < MAX_STEPS ? line : "further steps are left out");
  }
}
