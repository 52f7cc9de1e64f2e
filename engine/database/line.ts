// Starts the database thread when a line to it is first needed, and stops it when none has been open for a while.
import { MessageChannel, Worker } from "node:worker_threads";
import type { DatabaseLine, ThreadMessage } from "./protocol.js";

const THREAD_IDLE_MS = 30_000;
/** The thread makes only short-lived messages, so it needs little room for new objects. */
const YOUNG_GENERATION_MB = 4;

export interface OpenLine {
  /** It may be transferred to a worker thread. */
  readonly line: DatabaseLine;
  /** Undoes what has not been committed. */
  close(): void;
}

let thread: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let openLines = 0;
let lastId = 0;

function startThread(): Worker {
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
  const started = new Worker(new URL("./thread.js", import.meta.url), { execArgv: [], resourceLimits });
  started.on("error", (error) => {
    if (thread === started) thread = undefined;
    process.emitWarning(`the database thread has ended: ${error.message}`);
  });
  started.unref();
  return started;
}

/** Closes all connections and ends SQLite's processes, unless a transform is using them. */
export function stopIdleDatabases(): void {
  if (openLines > 0) return;
  thread?.postMessage({ kind: "stop" } satisfies ThreadMessage);
  thread = undefined;
}

export function openDatabaseLine(): OpenLine {
  const { port1, port2 } = new MessageChannel();
  const replies = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const id = ++lastId;
  thread ??= startThread();
  const server = thread;
  server.postMessage({ kind: "open", id, line: { port: port2, replies } } satisfies ThreadMessage, [port2]);
  openLines++;
  return {
    line: { port: port1, replies },
    close() {
      server.postMessage({ kind: "close", id } satisfies ThreadMessage);
      openLines--;
      idleTimer = idleTimer?.refresh() ?? setTimeout(stopIdleDatabases, THREAD_IDLE_MS).unref();
    },
  };
}
