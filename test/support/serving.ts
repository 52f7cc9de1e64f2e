import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { MAIN } from "./command.js";

/** Runs `pixsl serve` on a free port until the test ends. The options are those of `spawn`. */
export async function startServing(args, options = {}) {
  const child = spawn(process.execPath, [MAIN, "serve", ...args, "--port", "0"], options);
  const closed = once(child, "close");
  const stop = () => {
    child.kill();
    return closed;
  };
  onTestFinished(stop);
  const errors = [];
  child.stderr.on("data", (chunk) => errors.push(String(chunk)));
  const [line] = await Promise.race([once(child.stdout, "data"), closed]);
  child.stdout.resume();
  const url = /http:\S+/.exec(String(line))?.[0];
  if (url === undefined) throw new Error(`pixsl serve did not start: ${errors.join("")}`);
  return { url, errors, stop };
}
