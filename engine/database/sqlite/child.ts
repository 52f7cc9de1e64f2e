// The child process in which SQLite runs. It serves one transaction at a time.
import { Worker } from "node:worker_threads";
import { type Batch, DONE, type ExecuteRequest, failureReply, type Reply, type Request } from "../protocol.js";
import { SqliteFile } from "./file.js";

const MAX_OPEN_FILES = 16;

/** By path and Setup. The one that was used longest ago comes first. */
const files = new Map<string, SqliteFile>();
/** The file whose transaction is open. */
let current: SqliteFile | undefined;
let result: Iterator<Batch> | undefined;

function forget(key: string): void {
  files.get(key)?.close();
  files.delete(key);
}

function begin({ database, mayWrite }: ExecuteRequest): SqliteFile {
  if (!("file" in database)) throw new Error("only SQLite runs in this process");
  const key = `${database.file}\0${database.setup ?? ""}`;
  if (files.get(key)?.isReusable === false) forget(key);
  const file = files.get(key) ?? new SqliteFile(database, mayWrite);
  files.delete(key);
  files.set(key, file);
  if (files.size > MAX_OPEN_FILES) forget([...files.keys()][0]);
  file.begin(mayWrite);
  return file;
}

function perform(request: Request): Batch {
  if (request.kind === "execute") {
    current ??= begin(request);
    result = current.execute(request.statement);
  }
  if (request.kind === "execute" || request.kind === "more") return result?.next().value;
  current?.[request.kind]();
  for (const [key, file] of files) if (file === current && !file.isReusable) forget(key);
  current = undefined;
  return DONE;
}

/** Ends at once: an orderly close would lock the files just when the next process wants them. */
function end(): void {
  for (const file of files.values()) file.checkpoint();
  process.kill(process.pid, "SIGKILL");
}

function reply(message: Reply): void {
  process.send?.(message, (error: unknown) => error && end());
}

process.on("message", (request: Request) => {
  try {
    reply(perform(request));
  } catch (error) {
    reply(failureReply(error));
  }
});
process.on("disconnect", end);
// A terminal sends these to the whole group, while the server still finishes its requests.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});

// A statement that never ends keeps this thread from seeing that the parent has gone, so another thread watches.
const WATCH_PARENT = `const { workerData: parent } = require("node:worker_threads");
setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 1000);`;
new Worker(WATCH_PARENT, { eval: true, workerData: process.ppid }).unref();

// The first message says that the process is ready.
reply(DONE);
