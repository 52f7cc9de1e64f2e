// How a transform reaches a database. A transform is synchronous, so its `DatabaseClient` sleeps while the database
// thread does the work. That one thread serves the whole process, and owns the PostgreSQL connections and the child
// processes that run SQLite. All that passes between them is plain data, and is declared here.
import type { MessagePort } from "node:worker_threads";

interface CommonSettings {
  /** Statements that run before the database is first used, such as `CREATE TABLE IF NOT EXISTS …`. */
  readonly setup?: string;
}

export interface SqliteSettings extends CommonSettings {
  /** An absolute path. The file and its folder are made by `setup`, or by the first transform that may write. */
  readonly file: string;
}

export interface PostgresSettings extends CommonSettings {
  /** It may hold a password, so it never goes into a message. */
  readonly url: string;
  /** PostgreSQL itself ends a transaction that has hung for this long, in case this process cannot. */
  readonly timeoutMs?: number;
}

export type DatabaseSettings = SqliteSettings | PostgresSettings;

/** A binary value is hexadecimal text. */
export type SqlValue = string | number | bigint | null;
export type Row = readonly SqlValue[];

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly SqlValue[];
  /** If it breaks a constraint, it alone is undone, and the transaction goes on. */
  readonly isTentative: boolean;
}

export interface Column {
  readonly label: string;
  /** Where the value comes from, unless it is computed. */
  readonly name?: string;
  readonly table?: string;
  readonly type?: string;
}

export interface Changes {
  readonly changes: number;
  readonly lastInsertId: number | bigint;
}

export interface Violation {
  readonly constraint: "unique" | "not-null" | "foreign-key" | "check";
  readonly message: string;
  /** The column, where the database names exactly one. */
  readonly column?: string;
}

/** How a statement ended: as a query, as a command, or, if it was tentative, by breaking a constraint. */
export type Summary = { readonly columns: readonly Column[] } | Changes | Violation;

/** Some rows of a result. The last batch has the summary. */
export interface Batch {
  readonly rows: readonly Row[];
  readonly summary?: Summary;
}

/** A batch is sent once its rows take about this many bytes. */
export const BATCH_BYTES = 64 * 1024;
const BYTES_PER_VALUE = 16;

export function sizeOfRow(row: Row): number {
  let size = BYTES_PER_VALUE;
  for (const value of row) size += BYTES_PER_VALUE + (typeof value === "string" ? value.length : 0);
  return size;
}

/** "read-only": a transaction that may only read has tried to write. "unavailable": a later try may succeed. */
export type FailureKind = "read-only" | "unavailable" | "other";

export class DatabaseError extends Error {
  readonly kind: FailureKind;

  constructor(kind: FailureKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

/** What ends the waits of a transaction that has been closed. Nobody reads it, so one serves for all. */
export const CLOSED = new DatabaseError("other", "the transaction has been closed");

export interface ExecuteRequest {
  readonly kind: "execute";
  /** The first statement for a database begins its transaction. */
  readonly database: DatabaseSettings;
  readonly mayWrite: boolean;
  readonly statement: Statement;
}

/** "more" asks for the next batch of the last statement. */
export type Request = ExecuteRequest | { readonly kind: "more" | "commit" | "rollBack" };
export type Reply = Batch | { readonly failure: FailureKind; readonly message: string };

export const DONE: Batch = { rows: [] };

export function failureReply(error: unknown): Reply {
  return { failure: error instanceof DatabaseError ? error.kind : "other", message: (error as Error).message };
}

/** One transform's use of one database, in the database thread. It begins with its first statement. */
export interface Transaction {
  execute(statement: Statement): AsyncIterator<Batch>;
  /** What was written is on the disk when this resolves. */
  commit(): Promise<void>;
  /** Stops a statement that is running, undoes what is not committed, and gives the connection back. */
  close(): void;
}

/** One end of the channel between a transform and the database thread. */
export interface DatabaseLine {
  readonly port: MessagePort;
  /** In shared memory: how many replies have been sent, so that a transform can sleep until the next. */
  readonly replies: Int32Array;
}

export type ThreadMessage =
  | { readonly kind: "open"; readonly id: number; readonly line: DatabaseLine }
  | { readonly kind: "close"; readonly id: number }
  | { readonly kind: "stop" };

/** How long a connection or a child process is kept with nothing to do. */
export const IDLE_MS = 15_000;
