import { setFlagsFromString } from "node:v8";

/**
 * Most runs of a command are over before optimized code has paid for its making, so V8 is told to wait about ten
 * times as long. Later versions have another name for the flag, and a cheap middle tier that makes it needless.
 */
export function tuneForShortRun(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=1500000");
}
