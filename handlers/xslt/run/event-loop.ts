// What keeps work on the event loop short: each of these hands the job over to a worker thread by throwing `TooHeavy`.
import { Interruption, PixslError } from "../../../engine/errors.js";
import type { Extension } from "../../../engine/extensions/contract.js";
import { beforeImpureCalls } from "../../../engine/extensions/impure.js";
import type { MemoryGuard } from "../../../engine/memory.js";
import type { Purpose, Resource } from "../../../engine/resources/resolver.js";
import type { Access } from "../access/access.js";
import { SiteResolver } from "../access/site-resolver.js";
import { fetchForJob } from "./fetch.js";
import type { JobMemory } from "./job-memory.js";

/** Parsing or compiling this many bytes takes some tens of milliseconds in a cold process. */
export const INLINE_BYTES = 256 * 1024;
export const INLINE_OUTPUT_SIZE = 8 * 1024 * 1024;
/** On a busy machine the clock also runs while the process waits, so a job that has done little gets longer. */
export const FEW_CHECKS = 32;
const FEW_CHECKS_TIME_FACTOR = 3;
/** The event loop's heap also holds the caches, and the process ends if it is full. */
const INLINE_MEMORY = 32 * 1024 * 1024;
const MEMORY_STEP = 256 * 1024;
/** A job starts again after each wait for `mayGet`. On a thread it does not. */
const INLINE_WAITS = 8;

/** Interrupts a job on the event loop, so that it can start again on a thread. */
export class TooHeavy extends Interruption {
  /** Another try on the event loop would end the same way, however short it is. */
  readonly always: boolean;

  constructor(always: boolean) {
    super("the work belongs on a worker thread");
    this.always = always;
  }
}

/** The clock starts at the first check, which small pages never reach. */
export function inlineWatchdog(milliseconds: number): () => void {
  let checks = 0;
  let start = 0;
  return () => {
    const now = performance.now();
    if (checks++ === 0) start = now;
    if (now - start > milliseconds * (checks > FEW_CHECKS ? 1 : FEW_CHECKS_TIME_FACTOR)) throw new TooHeavy(false);
  };
}

/** Garbage counts here too, and a job that finds no room at once does its waiting on a thread. */
export function inlineMemoryGuard(memory: JobMemory, maxMemory: number): MemoryGuard {
  let taken = 0;
  return (bytes) => {
    const step = bytes + MEMORY_STEP;
    taken += step;
    if (taken > Math.min(INLINE_MEMORY, maxMemory) || !memory.tryReserve(step)) throw new TooHeavy(false);
    return step;
  };
}

/** A resolver that reads only so much. What is already parsed costs nothing. */
export class InlineResolver extends SiteResolver {
  private allowance = INLINE_BYTES;

  constructor(access: Access) {
    const mayGet = (uris: readonly string[]) => {
      if (access.waits > INLINE_WAITS) throw new TooHeavy(false);
      return access.mayGet(uris);
    };
    super(access.policy, { get: (uri) => fetchForJob(access, uri) }, { mayGet });
  }

  override read(uri: string, purpose: Purpose): Resource {
    this.allowance -= this.sizeOf(uri, purpose);
    if (this.allowance < 0) throw new TooHeavy(true);
    return super.read(uri, purpose);
  }

  private sizeOf(uri: string, purpose: Purpose): number {
    try {
      return this.inspect(uri, purpose).size;
    } catch (error) {
      if (error instanceof PixslError) return 0;
      throw error;
    }
  }
}

function handOver(): never {
  throw new TooHeavy(true);
}

/**
 * The same extension, but whatever is not pure hands over before it is called. Such a call may block or have
 * a side effect, and a transform on the event loop may yet be interrupted and started again.
 */
export function pureOrHandOver(extension: Extension): Extension {
  return beforeImpureCalls(extension, handOver);
}
