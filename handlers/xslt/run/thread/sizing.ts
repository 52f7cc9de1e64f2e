// How many threads a pool has, and how large their heaps are.
import type { ResourceLimits } from "node:worker_threads";

const MIB = 1024 * 1024;
/** V8's own limit is the last resort against memory that nothing counts, such as a plugin's, so it lies well beyond. */
const HEAP_FACTOR = 1.5;
const HEAP_MARGIN_MIB = 128;
/** Each thread has a young generation besides what it reserves. A small one is slower, so it follows the budget. */
const YOUNG_SHARE_OF_BUDGET = 1 / 12;
const SMALLEST_YOUNG_MIB = 12;
const LARGEST_YOUNG_MIB = 48;

/**
 * A thread holds about this much that no request reserves: its code, its young generation, and the large blocks that
 * glibc's malloc keeps for each thread after they are freed.
 */
const THREAD_OVERHEAD = 64 * MIB;
/** One for a job that waits to write, and one for a reader. */
const FEWEST_THREADS = 2;

/** `Threads`, or fewer if their overhead would be more than `MemoryBudget` itself. */
export function threadCount(threads: number, memoryBudget: number): number {
  return Math.min(threads, Math.max(FEWEST_THREADS, Math.floor(memoryBudget / THREAD_OVERHEAD)));
}

/** V8's limits for a thread whose job and caches may hold `bytes`, under a `MemoryBudget`. */
export function heapLimits(bytes: number, memoryBudget: number): ResourceLimits {
  const young = Math.round((memoryBudget / MIB) * YOUNG_SHARE_OF_BUDGET);
  return {
    maxOldGenerationSizeMb: Math.ceil((bytes / MIB) * HEAP_FACTOR + HEAP_MARGIN_MIB),
    maxYoungGenerationSizeMb: Math.min(Math.max(young, SMALLEST_YOUNG_MIB), LARGEST_YOUNG_MIB),
  };
}
