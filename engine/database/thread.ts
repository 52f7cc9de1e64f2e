// The database thread. It answers the requests that transforms send over their lines.
import { parentPort } from "node:worker_threads";
import { closePostgresServers } from "./postgres/server.js";
import { PostgresTransaction } from "./postgres/transaction.js";
import {
  type Batch,
  type DatabaseLine,
  DONE,
  type ExecuteRequest,
  failureReply,
  type Request,
  type ThreadMessage,
  type Transaction,
} from "./protocol.js";
import { retireProcesses } from "./sqlite/processes.js";
import { SqliteTransaction } from "./sqlite/transaction.js";

/** The transactions of one transform: one for each database that it uses. */
class Transactions {
  /** By file or URL, because two names for one database would wait for each other. */
  private readonly open = new Map<string, Transaction>();
  private result: AsyncIterator<Batch> | undefined = undefined;

  async answer(request: Request): Promise<Batch> {
    if (request.kind === "execute") this.result = this.transactionFor(request).execute(request.statement);
    if (request.kind === "execute" || request.kind === "more") return (await this.result?.next())?.value;
    if (request.kind === "commit") for (const transaction of this.open.values()) await transaction.commit();
    this.close();
    return DONE;
  }

  close(): void {
    for (const transaction of this.open.values()) transaction.close();
    this.open.clear();
  }

  private transactionFor({ database, mayWrite }: ExecuteRequest): Transaction {
    const key = "url" in database ? database.url : database.file;
    const transaction =
      this.open.get(key) ??
      ("url" in database ? new PostgresTransaction(database, mayWrite) : new SqliteTransaction(database, mayWrite));
    this.open.set(key, transaction);
    return transaction;
  }
}

function serve({ port, replies }: DatabaseLine): void {
  const transactions = new Transactions();
  port.on("close", () => transactions.close());
  port.on("message", async (request: Request) => {
    port.postMessage(await transactions.answer(request).catch(failureReply));
    Atomics.add(replies, 0, 1);
    Atomics.notify(replies, 0);
  });
}

const lines = new Map<number, DatabaseLine>();

parentPort?.on("message", (message: ThreadMessage) => {
  if (message.kind === "open") {
    lines.set(message.id, message.line);
    serve(message.line);
  } else if (message.kind === "close") {
    lines.get(message.id)?.port.close();
    lines.delete(message.id);
  } else {
    // The thread then ends by itself, once its connections have closed and its children have been reaped.
    retireProcesses();
    closePostgresServers();
    parentPort?.close();
  }
});
