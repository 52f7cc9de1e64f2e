// What the pool and its threads send each other.
import type { SitePolicy } from "../../access/policy.js";
import type { Blame, EngineSettings, Job, Report } from "../job.js";
import type { PackedError } from "./errors.js";
import type { MemoryLimits } from "./heap.js";
import type { LineEnd } from "./line.js";

export interface WorkerSettings {
  /** The most that one thread's caches can ever be granted. */
  readonly cacheSize: number;
  readonly extensionModules: readonly string[];
}

/** Why a job is told to stop. */
export const UNWANTED = 1;
export const OUT_OF_TIME = 2;

export interface Task {
  readonly job: Job;
  readonly settings: EngineSettings;
  readonly policy: SitePolicy;
  readonly limits: MemoryLimits;
  readonly line: LineEnd;
  /** In shared memory: zero until the job is to stop. A job that stops by itself keeps the thread and its caches. */
  readonly abandoned: Int32Array;
  /** In shared memory: 1 from the job's start until it begins to commit its effects, and otherwise 0. */
  readonly running: Int32Array;
}

export type PackedReport =
  | (Report & { readonly failure?: undefined })
  | (Pick<Report, "notes" | "record"> & { readonly failure: PackedError; readonly blame?: Blame });
