// Keeps garbage from piling up. Left alone, V8 lets some 100 MB of dead buffers and objects wait for a collection,
// and glibc's malloc seldom returns that memory to the system afterwards.
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 1024 * 1024;
const BYTES_PER_CHECK = 2 * MIB;
const YOUNG_GARBAGE = 4 * MIB;
const LEAST_OLD_GARBAGE = 12 * MIB;
/** V8 starts a full collection of its own when buffers have grown by this much. */
const PRESSURE_BYTES = 65 * MIB;

type Collector = (options?: { type: "minor" }) => void;

let collector: Collector | undefined;

/**
 * Runs V8's garbage collector on this thread. Collecting the young objects takes about a millisecond. Collecting all
 * in this way also discards much optimized code, which can take a second to compile again.
 */
export function collectGarbage(scope: "all" | "young"): void {
  if (collector === undefined) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("gc") as Collector;
  }
  if (scope === "young") collector({ type: "minor" });
  else collector();
}

/** The bytes of this thread's objects and buffers. The young generation is left out: it has a fixed size. */
export function heapInUse(): number {
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => space_name !== "new_space");
  return spaces.reduce((sum, space) => sum + space.space_used_size, getHeapStatistics().external_memory);
}

/** The least that has been in use since the last full collection. */
let liveBytes = Number.POSITIVE_INFINITY;

/** Has V8 collect everything in the background if memory has grown. The more there is, the rarer that is. */
function collectIfGrown(): void {
  const inUse = heapInUse();
  liveBytes = Math.min(liveBytes, inUse);
  if (inUse - liveBytes < Math.max(LEAST_OLD_GARBAGE, liveBytes / 4)) return;
  try {
    // V8's own collection keeps optimized code. Bytes that are never touched take no memory.
    liveBytes = inUse + new ArrayBuffer(PRESSURE_BYTES).byteLength;
  } catch {
    // Under `ulimit -v` they may not fit, and V8 has then collected everything in trying.
    liveBytes = inUse;
  }
}

/** The least that buffers have taken since the young objects were last collected here. */
let leastBufferBytes = Number.POSITIVE_INFINITY;

/** Where V8 collects often enough by itself, one more collection would only move open requests to the old generation. */
function collectYoungIfGrown(): void {
  const bufferBytes = getHeapStatistics().external_memory;
  leastBufferBytes = Math.min(leastBufferBytes, bufferBytes);
  if (bufferBytes - leastBufferBytes < YOUNG_GARBAGE) return;
  collectGarbage("young");
  leastBufferBytes = Number.POSITIVE_INFINITY;
}

let droppedBytes = 0;

/** Call this for buffers, or the chunks of a stream, that are no longer needed. */
export function noteDroppedBuffers(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < BYTES_PER_CHECK) return;
  droppedBytes = 0;
  collectIfGrown();
  // The caller still holds these bytes. That matters if they are many, but small chunks must not pile up for a turn.
  if (bytes >= YOUNG_GARBAGE) setImmediate(collectGarbage, "young");
  else collectYoungIfGrown();
}
