import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished, vi } from "vitest";
import { MAIN } from "./command.js";
import { send } from "./site.js";

/** Waits until `condition` gives something truthy, with patience enough for a busy machine. */
export const until = (condition) => vi.waitUntil(condition, { timeout: 25_000, interval: 20 });

/** Runs a script that prints the URL that it listens on, until the test ends. */
export async function startProcess(script, args, options) {
  const child = spawn(process.execPath, [script, ...args], options);
  const exited = once(child, "close");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  const url = await until(() => {
    if (child.exitCode !== null) throw new Error(`it did not start: ${output.stderr}`);
    return /https?:\/\/\S+/.exec(output.stdout)?.[0];
  });
  return { child, exited, output, url, get: (path, headers = {}) => send(url, path, { headers }) };
}

/** `pixsl serve` on a free port. */
export const startDaemon = (args, cwd) => startProcess(MAIN, ["serve", ...args, "--port", "0"], { cwd });
