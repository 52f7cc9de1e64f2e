// A SQLite file as a child process uses it: opening, Setup, locks and savepoints.
import { mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { displayPath } from "../../errors.js";
import {
  BATCH_BYTES,
  type Batch,
  type Changes,
  DatabaseError,
  type Row,
  type SqliteSettings,
  type Statement,
  sizeOfRow,
  type Violation,
} from "../protocol.js";
import { type Rows, SqliteConnection } from "./connection.js";
import { LOCK_TIMEOUT_MS, lockTimeout } from "./locks.js";

const RETRY_MS = 2;

/** With a write-ahead log, readers and the writer do not wait for each other. FULL syncs the log at each commit. */
const BEGIN_WRITING = "PRAGMA query_only = OFF; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN IMMEDIATE";
const BEGIN_READING = "PRAGMA query_only = ON; BEGIN";
/** This query takes the snapshot while waiting is still possible, and renews what SQLite knows of the schema. */
const TAKE_SNAPSHOT = "SELECT 1 FROM sqlite_schema WHERE 0";

const CONSTRAINTS = new Map<string, Violation["constraint"]>([
  ["UNIQUE", "unique"],
  ["NOT NULL", "not-null"],
  ["FOREIGN KEY", "foreign-key"],
  ["CHECK", "check"],
]);
/** A column's type is a check too. SQLite enforces it for an INTEGER PRIMARY KEY, and in a STRICT table. */
const WRONG_TYPE = /^(?:datatype mismatch|cannot store \w+ value in \w+ column)/;

const hasCode = (error: unknown, code: string) => String((error as { code?: unknown }).code).startsWith(code);
const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;
const sleep = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** SQLite's message names the constraint and its columns, as in "UNIQUE constraint failed: users.name". */
function violationOf(error: unknown): Violation | undefined {
  const { message } = error as Error;
  if (WRONG_TYPE.test(message)) return { constraint: "check", message };
  const [, words, column] = /^([A-Z ]+) constraint failed(?:: [^.,]+\.(\w+)$)?/.exec(message) ?? [];
  const constraint = CONSTRAINTS.get(words);
  return constraint && { constraint, message, column: constraint === "check" ? undefined : column };
}

/** One open file. It serves one transaction after another. */
export class SqliteFile {
  private readonly path: string;
  private readonly connection: SqliteConnection;
  private readonly inode: number | undefined;
  /** The statements of Setup, until they have run. */
  private pendingSetup: string | undefined;
  private mayWrite = false;

  constructor({ file, setup }: SqliteSettings, mayCreate: boolean) {
    if (inodeOf(file) === undefined && !mayCreate && setup === undefined) {
      throw new Error(`${displayPath(file)} does not exist`);
    }
    mkdirSync(dirname(file), { recursive: true });
    this.path = file;
    this.connection = new SqliteConnection(file);
    this.inode = inodeOf(file);
    this.pendingSetup = setup;
  }

  /** False if another file has been put in this one's place, or a result was left unfinished. */
  get isReusable(): boolean {
    const { database, unfinishedResults } = this.connection;
    return unfinishedResults === 0 && !database.inTransaction && inodeOf(this.path) === this.inode;
  }

  /**
   * A writer takes the lock at once, because a transaction that has read cannot wait for it later. A reader puts
   * Setup off if another connection has the lock: that connection has most likely run the same Setup.
   */
  begin(mayWrite: boolean): void {
    this.mayWrite = mayWrite;
    if (mayWrite) this.whenFree(() => this.setUp());
    else this.unlessBusy(() => this.setUp());
    this.whenFree(() => this.exec(`${mayWrite ? BEGIN_WRITING : BEGIN_READING}; ${TAKE_SNAPSHOT}`));
  }

  *execute(statement: Statement): Generator<Batch> {
    try {
      if (statement.isTentative) this.exec("SAVEPOINT tentative");
      const last = yield* this.batchesOf(this.start(statement));
      if (statement.isTentative) this.exec("RELEASE tentative");
      yield last;
    } catch (error) {
      if (!this.mayWrite && hasCode(error, "SQLITE_READONLY")) throw new DatabaseError("read-only", "it is read-only");
      // A statement with OR ROLLBACK has ended the whole transaction, so it cannot be undone alone.
      const violation = statement.isTentative && this.connection.database.inTransaction && violationOf(error);
      if (!violation) throw error;
      this.exec("ROLLBACK TO tentative; RELEASE tentative");
      yield { rows: [], summary: violation };
    }
  }

  commit(): void {
    this.exec("COMMIT");
  }

  rollBack(): void {
    try {
      if (this.connection.database.inTransaction) this.exec("ROLLBACK");
    } catch {
      // The connection is not reusable now, and SQLite undoes the transaction when it closes.
    }
  }

  /** Moves what was committed from the log into the file, as far as that can be done without waiting. */
  checkpoint(): void {
    try {
      this.exec("PRAGMA wal_checkpoint(PASSIVE)");
    } catch {
      // The log stays, and the next connection reads it.
    }
  }

  close(): void {
    // Closing takes effect only when the statements are collected, so the lock is released first.
    this.rollBack();
    this.connection.database.close();
  }

  private exec(sql: string): void {
    this.connection.database.exec(sql);
  }

  private setUp(): void {
    if (this.pendingSetup !== undefined) this.exec(`${BEGIN_WRITING}; ${this.pendingSetup}\n; COMMIT`);
    this.pendingSetup = undefined;
  }

  private start(statement: Statement): Rows | Changes {
    if (!this.connection.database.inTransaction) throw new Error("an earlier statement has ended the transaction");
    try {
      return this.connection.execute(statement.sql, statement.parameters);
    } catch (error) {
      if (this.pendingSetup === undefined || !(error as Error).message.startsWith("no such")) throw error;
      // The reader needs a table that Setup makes, so it waits for the lock after all.
      this.rollBack();
      this.whenFree(() => this.setUp());
      this.begin(false);
      if (statement.isTentative) this.exec("SAVEPOINT tentative");
      return this.start(statement);
    }
  }

  /** Yields the full batches, and returns the last one. */
  private *batchesOf(result: Rows | Changes): Generator<Batch, Batch> {
    if (!("rows" in result)) return { rows: [], summary: result };
    let rows: Row[] = [];
    let size = 0;
    for (const row of result.rows) {
      rows.push(row);
      size += sizeOfRow(row);
      if (size < BATCH_BYTES) continue;
      yield { rows };
      [rows, size] = [[], 0];
    }
    return { rows, summary: { columns: result.columns } };
  }

  /** Returns false, with nothing changed, if another connection has the lock. */
  private unlessBusy(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.rollBack();
      if (hasCode(error, "SQLITE_BUSY")) return false;
      throw error;
    }
  }

  /** SQLite's own busy handler backs off too far, and skips some conflicts. */
  private whenFree(work: () => void): void {
    const deadline = performance.now() + LOCK_TIMEOUT_MS;
    while (!this.unlessBusy(work)) {
      if (performance.now() > deadline) throw lockTimeout();
      sleep(RETRY_MS);
    }
  }
}
