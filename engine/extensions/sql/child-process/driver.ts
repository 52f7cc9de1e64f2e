import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { ReadOnlyError, type SqlDriver, type SqlValue } from "../driver.js";
import type { Answer, Batch, RelayData, Reply, Request } from "./protocol.js";

const POLL_MILLISECONDS = 5;
/** The end of a transaction is outside the run's time limit, because its outcome must be known. */
const ENDING_MILLISECONDS = 60_000;

/** Synchronous calls to a process that runs SQLite. */
class Channel {
  isOpen = true;
  private readonly port: MessagePort;
  private readonly replies = new Int32Array(new SharedArrayBuffer(4));

  constructor() {
    const { port1, port2 } = new MessageChannel();
    const workerData: RelayData = { port: port2, replies: this.replies };
    const relay = new Worker(new URL("./relay.js", import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    relay.on("error", () => this.close()).unref();
    this.port = port1;
  }

  /** If `wait` throws, the process is killed, and SQLite undoes its transactions. */
  call(request: Request, wait: () => void): Answer {
    if (!this.isOpen) throw new Error("the transaction has been given up");
    let reply: Reply | undefined;
    try {
      this.port.postMessage(request);
      reply = this.receive(wait);
    } finally {
      if (reply === undefined || reply.isFatal) this.close();
    }
    if (reply.failure === undefined) return reply.answer;
    throw reply.isReadOnly ? new ReadOnlyError() : new Error(reply.failure);
  }

  private receive(wait: () => void): Reply {
    for (;;) {
      const seen = Atomics.load(this.replies, 0);
      const received = receiveMessageOnPort(this.port);
      if (received !== undefined) return received.message;
      if (Atomics.wait(this.replies, 0, seen, POLL_MILLISECONDS) === "timed-out") wait();
    }
  }

  private close(): void {
    this.isOpen = false;
    // Closing the port would take effect only when this thread's event loop next turns.
    this.port.postMessage("stop");
  }
}

function boundedWait(): () => void {
  const deadline = performance.now() + ENDING_MILLISECONDS;
  return () => {
    if (performance.now() > deadline) throw new Error("SQLite does not answer");
  };
}

let shared: Channel | undefined;
let lastId = 0;

/**
 * SQLite in a process of its own. libsql cannot be interrupted, and aborts its whole process if its thread is ended
 * in the middle of a call. Apart, a slow statement can be stopped, and a crash costs one request.
 */
export const sqliteApart: SqlDriver = {
  begin(database, access, waitForLock) {
    if (!shared?.isOpen) shared = new Channel();
    const channel = shared;
    const id = ++lastId;
    channel.call({ kind: "begin", id, database, access }, waitForLock);

    function* rowsFrom(first: Batch, wait: () => void): Iterable<readonly SqlValue[]> {
      for (let batch = first; ; batch = channel.call({ kind: "more", id }, wait) as Batch) {
        yield* batch.rows;
        if (batch.isLast) return;
      }
    }

    return {
      execute(sql, parameters, wait) {
        const answer = channel.call({ kind: "execute", id, sql, parameters }, wait) as NonNullable<Answer>;
        return "rows" in answer ? { columns: answer.columns, rows: rowsFrom(answer, wait) } : answer;
      },
      commit() {
        channel.call({ kind: "commit", id }, boundedWait());
      },
      rollBack() {
        try {
          channel.call({ kind: "rollBack", id }, boundedWait());
        } catch {
          // The process has ended, which undoes the transaction too.
        }
      },
    };
  },
};
