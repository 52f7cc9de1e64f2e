import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = `${CHECKOUT}dist/cli/pixsl.cjs`;

/** Runs a program to its end. The options are those of `spawnSync`. */
export function runProgram(program, args, options) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    timeout: 60_000,
    maxBuffer: 1 << 28,
    ...options,
  });
  if (error) throw error;
  return { status, bytes: stdout, stdout: String(stdout), stderr: String(stderr) };
}

/** Runs the built `pixsl` command to its end. */
export function runPixsl(args, options) {
  return runProgram(process.execPath, [MAIN, ...args], options);
}
