import { statSync } from "node:fs";
import { setFlagsFromString } from "node:v8";

/** With a file of this size, optimized code pays for its making. */
const LONG_RUN_BYTES = 2_000_000;

function isLarge(file: string): boolean {
  try {
    return statSync(file).size >= LONG_RUN_BYTES;
  } catch {
    return false;
  }
}

/**
 * Most runs of a command are over before optimized code has paid for its making, so V8 is told to wait longer before
 * it optimizes. Later versions have another name for the flag, and a cheap middle tier that makes it needless.
 */
export function tuneForShortRun(files: readonly string[]): void {
  if (process.versions.v8.startsWith("11.") && !files.some(isLarge)) setFlagsFromString("--interrupt-budget=500000");
}
