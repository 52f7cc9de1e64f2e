import { receiveMessageOnPort } from "node:worker_threads";
import { type OpenLine, openDatabaseLine } from "./line.js";
import {
  type Batch,
  DatabaseError,
  type DatabaseLine,
  type DatabaseSettings,
  type Reply,
  type Request,
  type Row,
  type Statement,
  type Summary,
  sizeOfRow,
} from "./protocol.js";
import { checkDriverInstalled } from "./settings.js";

const POLL_MS = 5;
/** A commit is outside the transform's time limit, because its outcome must be known. */
const COMMIT_TIMEOUT_MS = 60_000;

/** The limits of the transform that runs a statement. Each stops the statement by throwing. */
export interface StatementLimits {
  /** Called every few milliseconds while the database works. */
  checkTime(): void;
  /** Called with the size of each batch of rows that arrives. */
  addBytes(bytes: number): void;
}

export interface StatementResult {
  readonly rows: readonly Row[];
  readonly summary: Summary;
}

/** One transform's synchronous access to its databases. */
export class DatabaseClient {
  private readonly mayWrite: boolean;
  private readonly line: DatabaseLine;
  private readonly ownLine: OpenLine | undefined;
  private isAwaitingReply = false;

  /** A worker thread is given a line, so that it shares the connections of the whole process. */
  constructor(mayWrite: boolean, line: DatabaseLine | undefined) {
    this.mayWrite = mayWrite;
    if (line !== undefined) this.line = line;
    else {
      this.ownLine = openDatabaseLine();
      this.line = this.ownLine.line;
    }
  }

  /** Throws a `DatabaseError`, or what the limits throw. After that, only `close` may be called. */
  execute(database: DatabaseSettings, statement: Statement, limits: StatementLimits): StatementResult {
    checkDriverInstalled(database);
    const rows: Row[] = [];
    let request: Request = { kind: "execute", database, mayWrite: this.mayWrite, statement };
    for (; ; request = { kind: "more" }) {
      const batch = this.call(request, limits.checkTime);
      limits.addBytes(batch.rows.reduce((size, row) => size + sizeOfRow(row), 0));
      for (const row of batch.rows) rows.push(row);
      if (batch.summary) return { rows, summary: batch.summary };
    }
  }

  commit(): void {
    if (!this.mayWrite) return;
    const deadline = performance.now() + COMMIT_TIMEOUT_MS;
    this.call({ kind: "commit" }, () => {
      if (performance.now() > deadline) throw new DatabaseError("unavailable", "the database does not answer");
    });
  }

  /** Undoes what has not been committed. It does not wait for that. */
  close(): void {
    this.line.port.postMessage({ kind: "rollBack" } satisfies Request);
    this.ownLine?.close();
  }

  private call(request: Request, checkTime: () => void): Batch {
    const { port, replies } = this.line;
    if (this.isAwaitingReply) throw new DatabaseError("other", "an earlier statement has been given up");
    this.isAwaitingReply = true;
    const seen = Atomics.load(replies, 0);
    port.postMessage(request);
    while (Atomics.load(replies, 0) === seen) {
      if (Atomics.wait(replies, 0, seen, POLL_MS) === "timed-out") checkTime();
    }
    this.isAwaitingReply = false;
    const reply: Reply = receiveMessageOnPort(port)?.message;
    if ("failure" in reply) throw new DatabaseError(reply.failure, reply.message);
    return reply;
  }
}
