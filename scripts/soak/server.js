import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../../dist/cli/pixsl.cjs", import.meta.url));
/** Lines of the error log that no bad request explains. */
const UNFORESEEN = /worker \d+ ended|not reloaded|\(at |^(?!\d{4}-\d\d-\d\dT)./;

/** Runs `pixsl serve` on a folder's site.pi3, with a heap of so many megabytes. */
export async function startServer(folder, workers, heap) {
  const args = [`--max-old-space-size=${heap}`, MAIN, "serve", "site.pi3", "--port", "0", "--workers", String(workers)];
  const child = spawn(process.execPath, args, { cwd: folder });
  process.once("exit", () => child.kill("SIGKILL"));
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
  const exited = once(child, "close");
  const problems = [];
  const events = new EventEmitter();
  createInterface(child.stderr).on("line", (line) => UNFORESEEN.test(line) && problems.push(`logged: ${line}`));
  createInterface(child.stdout).on("line", (line) => events.emit(/^Reloaded/.test(line) ? "reloaded" : "line", line));

  const [line] = await Promise.race([once(events, "line"), exited]);
  const url = /http:\/\/\S+/.exec(line)?.[0];
  if (url === undefined) throw new Error(`the server did not start\n${problems.join("\n")}`);
  return {
    url,
    pid: child.pid,
    async reload() {
      child.kill("SIGHUP");
      await once(events, "reloaded", { signal: AbortSignal.timeout(60_000) });
    },
    /** Gives what went wrong in the server's own life. */
    async stop() {
      child.kill("SIGTERM");
      const [code, signal] = await exited;
      return code === 0 ? problems : [...problems, `the server ended with ${signal ?? code}`];
    },
  };
}
