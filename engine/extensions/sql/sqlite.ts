import { mkdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { displayPath } from "../../errors.js";
import { type DatabaseSettings, ReadOnlyError, type SqlDriver, type SqlValue, type Transaction } from "./driver.js";
import { SqliteConnection } from "./sqlite-connection.js";

const RETRY_MILLISECONDS = 2;
const MAX_IDLE = 16;

/** With a write-ahead log, readers and the writer do not wait for each other. FULL syncs it at each commit. */
const DURABLE = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";

const BEGIN = {
  // The query takes the snapshot now, while waiting is still possible, and renews what SQLite knows of the schema.
  read: "PRAGMA query_only = ON; BEGIN; SELECT 1 FROM sqlite_schema WHERE 0",
  // The lock is taken at once: a transaction that has read cannot wait for it later.
  write: `PRAGMA query_only = OFF; ${DURABLE}; BEGIN IMMEDIATE; SELECT 1 FROM sqlite_schema WHERE 0`,
};

interface Pooled {
  readonly connection: SqliteConnection;
  readonly key: string;
  /** Tells the file from one that was put in its place. */
  readonly inode: number | undefined;
}

/** A thread runs one transform at a time, so one connection for each database is enough. The oldest comes first. */
const idle = new Map<string, Pooled>();

const hasCode = (error: unknown, code: string) => String((error as { code?: unknown }).code).startsWith(code);
const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;

/** Runs `sql` once the database is free. SQLite's own busy handler backs off too far, and skips some conflicts. */
function start(connection: SqliteConnection, wait: () => void, sql: string): void {
  for (;;) {
    try {
      connection.database.exec(sql);
      return;
    } catch (error) {
      if (!hasCode(error, "SQLITE_BUSY")) throw error;
    }
    undo(connection);
    wait();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
  }
}

function connect({ file, setup }: DatabaseSettings, mayCreate: boolean, wait: () => void): Pooled {
  const path = resolve(file);
  const key = `${path}\0${setup ?? ""}`;
  const pooled = idle.get(key);
  const inode = inodeOf(path);
  idle.delete(key);
  if (pooled !== undefined && pooled.inode === inode) return pooled;
  if (pooled !== undefined) discard(pooled);
  if (inode === undefined && !mayCreate && setup === undefined) throw new Error(`${displayPath(path)} does not exist`);
  mkdirSync(dirname(path), { recursive: true });
  const fresh = { connection: new SqliteConnection(path), key, inode: inodeOf(path) };
  try {
    if (setup !== undefined) start(fresh.connection, wait, `${DURABLE}; BEGIN IMMEDIATE; ${setup}\n; COMMIT`);
    return fresh;
  } catch (error) {
    discard(fresh);
    throw error;
  }
}

/** Undoes the open transaction, if any. If even that fails, SQLite undoes it when the connection closes. */
function undo({ database }: SqliteConnection): boolean {
  try {
    if (database.inTransaction) database.exec("ROLLBACK");
    return true;
  } catch {
    return false;
  }
}

function discard({ connection }: Pooled): void {
  // Closing takes effect only when the statements are collected, so the lock is released first.
  undo(connection);
  connection.database.close();
}

function release(pooled: Pooled): void {
  if (!undo(pooled.connection) || pooled.connection.unfinished > 0) {
    discard(pooled);
    return;
  }
  const displaced = idle.get(pooled.key) ?? (idle.size >= MAX_IDLE ? idle.values().next().value : undefined);
  if (displaced !== undefined) {
    idle.delete(displaced.key);
    discard(displaced);
  }
  idle.set(pooled.key, pooled);
}

function* withReadOnlyErrors<Row>(rows: Iterable<Row>, translate: (error: unknown) => unknown): Iterable<Row> {
  try {
    yield* rows;
  } catch (error) {
    throw translate(error);
  }
}

/** Moves what was committed from the logs into the database files, as far as it can without waiting. */
export function checkpoint(): void {
  for (const { connection } of idle.values()) {
    try {
      connection.database.exec("PRAGMA wal_checkpoint(PASSIVE)");
    } catch {
      // The log stays, and the next connection reads it.
    }
  }
}

/** SQLite in this process, through the optional package libsql. */
export const sqliteDriver: SqlDriver = {
  begin(settings, access, wait): Transaction {
    const pooled = connect(settings, access === "write", wait);
    const { connection } = pooled;
    const translate = (error: unknown) =>
      access === "read" && hasCode(error, "SQLITE_READONLY") ? new ReadOnlyError() : error;
    try {
      start(connection, wait, BEGIN[access]);
    } catch (error) {
      release(pooled);
      throw error;
    }
    return {
      execute(sql: string, parameters: readonly SqlValue[]) {
        if (!connection.database.inTransaction) throw new Error("an earlier statement has ended the transaction");
        try {
          const result = connection.execute(sql, parameters);
          return "rows" in result ? { ...result, rows: withReadOnlyErrors(result.rows, translate) } : result;
        } catch (error) {
          throw translate(error);
        }
      },
      commit() {
        connection.database.exec("COMMIT");
        release(pooled);
      },
      rollBack: () => release(pooled),
    };
  },
};
