// The memory of a worker thread. The engine says what it is about to take, and the thread's heap says what it holds.
// Adding up the first alone would count garbage, and so stop a long transform whose temporary trees are all small.
import { getHeapStatistics } from "node:v8";
import { collectGarbage, heapInUse } from "../../../../engine/garbage.js";
import { HttpError } from "../../../core/http-error.js";
import { JobRefused } from "../job.js";

const MIB = 1024 * 1024;
/** The heap is measured again when the engine has taken this much. */
const MEASURE_STEP = MIB / 2;
/** V8 may abort the whole process when a heap is full, so a job is stopped well before that. */
const SHARE_OF_HEAP = 0.7;
/** A job that is still this close to its limit after a collection would do little else but collect. */
const NEARLY_FULL = 0.9;
/** A job's garbage is collected before it reserves more than this part of its limit. */
const COLLECT_FROM = 1 / 4;
/** More garbage than this is collected once a thread has been idle for a while. */
const IDLE_GARBAGE = 8 * MIB;
const IDLE_MS = 2000;
/** No request pays for a finished job's garbage, so this part of the largest reservation is collected at once. */
const URGENT_SHARE = 1 / 16;

function collectAll(): void {
  collectGarbage("all");
  // V8 frees buffers in the background, and finishes with those of one collection when the next starts.
  if (getHeapStatistics().external_memory > IDLE_GARBAGE) collectGarbage("all");
}

let inUseWhenIdle = heapInUse();
let idleTimer: NodeJS.Timeout | undefined;

/** The more a thread keeps, the longer a collection takes, and the rarer it is. */
function collectBeyond(garbageBytes: number): void {
  if (heapInUse() - inUseWhenIdle < Math.max(garbageBytes, IDLE_GARBAGE, inUseWhenIdle / 4)) return;
  collectAll();
  inUseWhenIdle = heapInUse();
}

/** Gives the garbage of finished jobs back. Doing that after each job would double the time of a 2 MB document. */
export function tidyHeap({ largestReservation }: MemoryLimits): void {
  collectBeyond(largestReservation * URGENT_SHARE);
  idleTimer = idleTimer?.refresh() ?? setTimeout(collectBeyond, IDLE_MS, 0).unref();
}

export interface MemoryLimits {
  /** `MaxMemory`. */
  readonly maxMemory: number;
  /** The most that `MemoryBudget` would ever give one request. */
  readonly largestReservation: number;
  /** What has been reserved for the job before it starts. */
  readonly reserved: number;
}

/** Holds one job to its limits. */
export class HeapGuard {
  private readonly start = heapInUse();
  private readonly maxBytes: number;
  private reserved: number;
  private collectAt: number;

  /** `reserve` takes more of `MemoryBudget`. It waits for room, and throws if there is none. */
  constructor(
    private readonly limits: MemoryLimits,
    private readonly reserve: (bytes: number) => void,
  ) {
    this.maxBytes = Math.min(limits.maxMemory, getHeapStatistics().heap_size_limit * SHARE_OF_HEAP - this.start);
    this.reserved = limits.reserved;
    this.collectAt = this.limit * COLLECT_FROM;
  }

  /** A `MemoryGuard`. */
  readonly take = (bytes: number): number => {
    let needed = heapInUse() - this.start + bytes;
    if (needed > this.reserved && needed > this.collectAt) {
      collectAll();
      needed = heapInUse() - this.start + bytes;
      this.collectAt = Math.min(Math.max(this.collectAt, 2 * needed), this.limit * NEARLY_FULL);
      if (needed > this.limit * NEARLY_FULL) needed /= NEARLY_FULL;
    }
    if (needed > this.maxBytes) throw new JobRefused(this.tooLarge());
    if (needed > this.reserved) this.reserveUpTo(needed);
    return bytes + MEASURE_STEP;
  };

  private get limit(): number {
    return Math.min(this.maxBytes, this.limits.largestReservation);
  }

  /** It reserves a little ahead, so that a growing job seldom has to ask. */
  private reserveUpTo(needed: number): void {
    const wanted = Math.ceil(Math.max(needed, Math.min(needed * 1.25 + MEASURE_STEP, this.limit * NEARLY_FULL)));
    this.reserve(wanted - this.reserved);
    this.reserved = wanted;
  }

  private tooLarge(): HttpError {
    const { maxMemory } = this.limits;
    const heapNote = this.maxBytes < maxMemory ? `, which the heap's limit cuts to ${Math.round(this.maxBytes)}` : "";
    return new HttpError(500, `the page needs more memory than MaxMemory (${maxMemory} bytes${heapNote})`);
  }
}
