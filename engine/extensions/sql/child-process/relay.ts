// A thread that passes messages to and from SQLite's process, for a transform that cannot turn its own event loop.
import { type ChildProcess, fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { workerData } from "node:worker_threads";
import type { RelayData, Reply, Request } from "./protocol.js";

/** Shorter than a server keeps an idle thread, because only the thread that started a process can reap it. */
const IDLE_MILLISECONDS = 45_000;

const { port, replies } = workerData as RelayData;
const transactions = new Set<number>();
let child: ChildProcess | undefined;
let current: Request | undefined;
let idle: NodeJS.Timeout | undefined;

function reply(message: Reply): void {
  port.postMessage(message);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
}

function onReply(message: Reply): void {
  const { kind, id } = current as Request;
  const failed = message.failure !== undefined;
  if (kind === "begin" && !failed) transactions.add(id);
  if (kind === "rollBack" || (kind === "commit" && !failed)) transactions.delete(id);
  current = undefined;
  if (transactions.size === 0) idle = setTimeout(retire, IDLE_MILLISECONDS);
  reply(message);
}

function retire(): void {
  child?.disconnect();
  child = undefined;
}

function start(): ChildProcess {
  const started = fork(fileURLToPath(new URL("./child.js", import.meta.url)), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const onEnd = (cause: string) => {
    if (child !== started) return;
    child = undefined;
    clearTimeout(idle);
    // Nothing is lost with an idle process, and the next request starts another.
    if (current === undefined && transactions.size === 0) return;
    reply({ failure: `the process that runs SQLite has ended (${cause})`, isFatal: true });
  };
  started.on("exit", (code, signal) => onEnd(signal ?? `exit code ${code}`));
  started.on("error", (error) => onEnd(error.message));
  return started.on("message", onReply);
}

port.on("message", (request: Request | "stop") => {
  clearTimeout(idle);
  if (request === "stop") {
    // With the port closed, this thread ends once it has reaped the process.
    child?.kill("SIGKILL");
    port.close();
    return;
  }
  current = request;
  child ??= start();
  child.send(request);
});
