// The process in which SQLite runs.
import { Worker } from "node:worker_threads";
import { type Column, ReadOnlyError, type SqlValue, type Transaction } from "../driver.js";
import { checkpoint, sqliteDriver } from "../sqlite.js";
import type { Answer, Batch, Reply, Request } from "./protocol.js";

/** About how many characters go into one reply. */
const BATCH_SIZE = 64 * 1024;
const SIZE_OF_A_VALUE = 16;

interface Open {
  readonly transaction: Transaction;
  cursor?: { readonly columns: readonly Column[]; readonly rows: Iterator<readonly SqlValue[]> };
}

const open = new Map<number, Open>();
/** Whoever tires of waiting kills this process. */
const keepWaiting = () => {};

function nextBatch({ columns, rows }: NonNullable<Open["cursor"]>): Batch {
  const batch: Batch["rows"] = [];
  for (let size = 0; size < BATCH_SIZE; ) {
    const next = rows.next();
    if (next.done) return { columns, rows: batch, isLast: true };
    batch.push(next.value);
    for (const value of next.value) size += SIZE_OF_A_VALUE + (typeof value === "string" ? value.length : 0);
  }
  return { columns, rows: batch, isLast: false };
}

function perform(request: Request): Answer {
  if (request.kind === "begin") {
    open.set(request.id, { transaction: sqliteDriver.begin(request.database, request.access, keepWaiting) });
    return undefined;
  }
  const state = open.get(request.id) as Open;
  if (request.kind === "execute") {
    const result = state.transaction.execute(request.sql, request.parameters, keepWaiting);
    if (!("rows" in result)) return result;
    state.cursor = { columns: result.columns, rows: result.rows[Symbol.iterator]() };
  } else if (request.kind !== "more") {
    state.transaction[request.kind]();
    open.delete(request.id);
    return undefined;
  }
  return state.cursor && nextBatch(state.cursor);
}

function replyTo(request: Request): Reply {
  try {
    return { answer: perform(request) };
  } catch (error) {
    return { failure: (error as Error).message, isReadOnly: error instanceof ReadOnlyError };
  }
}

/** At once: an orderly close would lock the files just when the next process wants them. */
function end(): void {
  checkpoint();
  process.kill(process.pid, "SIGKILL");
}

process.on("message", (request: Request) => process.send?.(replyTo(request), (error: unknown) => error && end()));
process.on("disconnect", end);
// A terminal sends these to the whole group, while the server still finishes its requests.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});

// A statement that never ends keeps this thread from seeing that the parent has gone.
const WATCH_PARENT = `const { workerData: parent } = require("node:worker_threads");
setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 1000);`;
new Worker(WATCH_PARENT, { eval: true, workerData: process.ppid }).unref();
