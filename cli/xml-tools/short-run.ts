import { statSync } from "node:fs";
import { setFlagsFromString } from "node:v8";

/** With a file of this size, the run is long enough for inlining to pay. */
const LONG_RUN_BYTES = 2_000_000;

function isLarge(file: string): boolean {
  try {
    return statSync(file).size >= LONG_RUN_BYTES;
  } catch {
    return false;
  }
}

/**
 * Most runs of a command end before V8's optimizer has caught up. Without inlining it delivers much sooner, which
 * takes about 15% off a DocBook run's main thread. Later versions of V8 have a quick middle tier for this.
 */
export function tuneForShortRun(files: readonly string[]): void {
  if (process.versions.v8.startsWith("11.") && !files.some(isLarge)) setFlagsFromString("--no-turbo-inlining");
}
