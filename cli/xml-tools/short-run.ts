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
 * Most runs of a command end before V8's optimizer has caught up, and most of their objects last to the end. These
 * flags have it compile only the hottest functions, without inlining, and grow the young generation in one step.
 * Together they take a fifth off a DocBook run. Later versions of V8 have a quick middle tier, and other flags.
 */
const SHORT_RUN_FLAGS = [
  "--no-turbo-inlining",
  "--max-bytecode-size-for-early-opt=0",
  "--ticks-before-optimization=10",
  "--bytecode-size-allowance-per-tick=1000",
  "--semi-space-growth-factor=16",
  "--no-minor-gc-task",
];

export function tuneForShortRun(files: readonly string[]): void {
  if (process.versions.v8.startsWith("11.") && !files.some(isLarge)) setFlagsFromString(SHORT_RUN_FLAGS.join(" "));
}
