import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 1024 * 1024;
const BYTES_PER_YOUNG_COLLECTION = 4 * MIB;
const LEAST_OLD_GARBAGE = 16 * MIB;

type Collector = (options?: { type: "minor" }) => void;

let collector: Collector | undefined;

/** Runs V8's garbage collector on this thread. Collecting only the young objects takes about a millisecond. */
export function collectGarbage(scope: "all" | "young"): void {
  if (collector === undefined) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("gc") as Collector;
  }
  if (scope === "young") collector({ type: "minor" });
  else collector();
}

let droppedBytes = 0;
/** The least memory that buffers have taken since the last full collection. */
let liveBufferBytes = 0;

/**
 * Call this for large buffers, or the chunks of a stream, that are no longer needed. Left alone, V8 lets some 100 MB
 * of dead buffers pile up, and glibc's malloc seldom returns that memory to the system afterwards.
 */
export function noteDroppedBuffers(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < BYTES_PER_YOUNG_COLLECTION) return;
  droppedBytes = 0;
  // The caller still holds this one. That matters if it is large, and many small ones can come in one turn.
  if (bytes >= BYTES_PER_YOUNG_COLLECTION) setImmediate(collectBuffers);
  else collectBuffers();
}

/** A full collection takes longer in a larger heap, so there it waits for more garbage. */
function collectBuffers(): void {
  const { external_memory: bufferBytes, used_heap_size: heapBytes } = getHeapStatistics();
  const isWorthAll = bufferBytes - liveBufferBytes > Math.max(LEAST_OLD_GARBAGE, heapBytes / 2);
  collectGarbage(isWorthAll ? "all" : "young");
  liveBufferBytes = isWorthAll ? bufferBytes : Math.min(liveBufferBytes, bufferBytes);
}
