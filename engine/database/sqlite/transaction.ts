import { type Batch, CLOSED, type SqliteSettings, type Statement, type Transaction } from "../protocol.js";
import { awaitTurnToWrite } from "./locks.js";
import { borrowProcess, returnProcess, type SqliteProcess } from "./processes.js";

/** A transaction on SQLite. It runs in a child process, which it keeps from its first statement to its end. */
export class SqliteTransaction implements Transaction {
  private readonly database: SqliteSettings;
  private readonly mayWrite: boolean;
  private readonly closing = new AbortController();
  private sqlite: SqliteProcess | undefined = undefined;

  constructor(database: SqliteSettings, mayWrite: boolean) {
    this.database = database;
    this.mayWrite = mayWrite;
  }

  async *execute(statement: Statement): AsyncGenerator<Batch> {
    const { database, mayWrite } = this;
    const sqlite = this.sqlite ?? (await this.begin());
    yield await sqlite.call({ kind: "execute", database, mayWrite, statement });
    for (;;) yield await sqlite.call({ kind: "more" });
  }

  async commit(): Promise<void> {
    await this.sqlite?.call({ kind: "commit" });
    if (this.sqlite) returnProcess(this.sqlite);
    this.sqlite = undefined;
  }

  close(): void {
    const { sqlite, closing } = this;
    this.sqlite = undefined;
    if (sqlite?.isBusy) sqlite.kill();
    if (sqlite === undefined || sqlite.isBusy) closing.abort(CLOSED);
    else {
      // The next writer's turn comes after the rollback, so that it finds this process free.
      const rollingBack = sqlite.call({ kind: "rollBack" }).then(() => returnProcess(sqlite));
      rollingBack.catch(() => sqlite.kill()).finally(() => closing.abort(CLOSED));
    }
  }

  private async begin(): Promise<SqliteProcess> {
    const { closing } = this;
    if (this.mayWrite) await awaitTurnToWrite(this.database.file, closing);
    const sqlite = await borrowProcess();
    if (closing.signal.aborted) returnProcess(sqlite);
    closing.signal.throwIfAborted();
    this.sqlite = sqlite;
    return sqlite;
  }
}
