/** A database that stylesheets may use. Plain data, so that it can pass to a worker thread. */
export interface DatabaseSettings {
  /** The path of an SQLite file. It is made, with its folder, by `setup` or by the first run that may write. */
  readonly file: string;
  /** Statements that run whenever a connection opens, such as `CREATE TABLE IF NOT EXISTS …`. */
  readonly setup?: string;
}

export type SqlValue = string | number | bigint | null;

export interface Column {
  readonly label: string;
  /** Where the value comes from, unless it is computed. */
  readonly name?: string;
  readonly table?: string;
  readonly type?: string;
}

export interface Rows {
  readonly columns: readonly Column[];
  /** Read as they are needed. Binary values are hexadecimal text. */
  readonly rows: Iterable<readonly SqlValue[]>;
}

export interface Changes {
  readonly changes: number;
  readonly lastInsertId: number | bigint;
}

/** A read-only transaction met a statement that writes. */
export class ReadOnlyError extends Error {}

export interface Transaction {
  /**
   * Runs one statement. It can neither end the transaction nor reach another file.
   * A driver that can stop a slow statement calls `wait` meanwhile, as in `begin`.
   */
  execute(sql: string, parameters: readonly SqlValue[], wait: () => void): Rows | Changes;
  /** What was written is on the disk when this returns. */
  commit(): void;
  /** Never throws, and may follow a commit that failed. */
  rollBack(): void;
}

export interface SqlDriver {
  /** `wait` is called every few milliseconds while another connection holds the database, and gives up by throwing. */
  begin(database: DatabaseSettings, access: "read" | "write", wait: () => void): Transaction;
}
