import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 1024 * 1024;
const BYTES_PER_YOUNG_COLLECTION = 4 * MIB;
const BYTES_PER_CHECK = MIB;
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

let droppedBytes = 0;
/** The least memory that buffers have taken since the last full collection. */
let liveBufferBytes = 0;

/**
 * Call this for buffers, or the chunks of a stream, that are no longer needed. Left alone, V8 lets some 100 MB
 * of dead buffers pile up, and glibc's malloc seldom returns that memory to the system afterwards.
 */
export function noteDroppedBuffers(bytes: number): void {
  const reaches = (step: number) => (droppedBytes % step) + bytes >= step;
  if (reaches(BYTES_PER_CHECK)) checkOldBuffers();
  // The caller still holds these bytes. That matters if they are many, but small chunks must not pile up for a turn.
  if (bytes >= BYTES_PER_YOUNG_COLLECTION) setImmediate(collectGarbage, "young");
  else if (reaches(BYTES_PER_YOUNG_COLLECTION)) collectGarbage("young");
  droppedBytes += bytes;
}

/** A full collection takes longer in a larger heap, so there it waits for more garbage. */
function checkOldBuffers(): void {
  const { external_memory: bufferBytes, used_heap_size: heapBytes } = getHeapStatistics();
  liveBufferBytes = Math.min(liveBufferBytes, bufferBytes);
  if (bufferBytes - liveBufferBytes < Math.max(LEAST_OLD_GARBAGE, heapBytes / 4)) return;
  // V8's own collection runs in the background and keeps optimized code. Bytes that are never touched take no memory.
  liveBufferBytes = bufferBytes + new ArrayBuffer(PRESSURE_BYTES).byteLength;
}

/**
 * V8 may decide that the objects of a literal last, and make them in the old generation from then on. While a server
 * warms up, those of every request seem to, and each would then keep its request's buffers. That makes a proxied page
 * take 40% longer. It sets a flag for the whole process, so it is only for a process of our own.
 */
export function keepRequestsYoung(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}
