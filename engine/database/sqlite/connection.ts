import { createRequire } from "node:module";
import type { Changes, Column, Row, SqlValue } from "../protocol.js";
import { checkParameterCount } from "../statement.js";
import { checkStatement } from "./statement.js";

/** The part of libsql that is used. Its own types would have to be installed by everyone who compiles against ours. */
interface Database {
  readonly inTransaction: boolean;
  prepare(sql: string): Statement;
  exec(sql: string): void;
  defaultSafeIntegers(on: boolean): void;
  close(): void;
}

interface Statement {
  columns(): { name: string; column: string | null; table: string | null; type: string | null }[];
  raw(): Statement;
  run(parameters: readonly SqlValue[]): { changes: number; lastInsertRowid: number | bigint };
  iterate(parameters: readonly SqlValue[]): Iterable<(SqlValue | Buffer)[]>;
}

const Libsql: new (file: string) => Database = createRequire(import.meta.url)("libsql");

export interface Rows {
  readonly columns: readonly Column[];
  /** They are read from the database as they are needed. */
  readonly rows: Iterable<Row>;
}

type Prepared = (parameters: readonly SqlValue[]) => Rows | Changes;

const MAX_PREPARED = 100;

/**
 * libsql aborts the whole process on text that is not UTF-8, which a legacy file or `printf('%.3s', …)` can give.
 * So a query hands over its text as bytes, and its bytes as hexadecimal text. The OFFSET keeps SQLite from merging the
 * two queries, which would compute each column twice.
 */
function withTextAsBytes(query: string, columnCount: number): string {
  const names = Array.from({ length: columnCount }, (_, index) => `c${index}`);
  const swapped = names.map(
    (name) =>
      `CASE typeof(${name}) WHEN 'text' THEN CAST(${name} AS BLOB) WHEN 'blob' THEN hex(${name}) ELSE ${name} END`,
  );
  return `WITH pixsl_rows(${names}) AS (SELECT * FROM (${query}) LIMIT -1 OFFSET 0) SELECT ${swapped} FROM pixsl_rows`;
}

function firstValue(statement: Statement): unknown {
  return Array.from(statement.raw().iterate([]))[0][0];
}

/** One open SQLite file, with its prepared statements. */
export class SqliteConnection {
  readonly database: Database;
  /** How many results were left before their end. Each holds a snapshot, so the connection cannot be used again. */
  unfinishedResults = 0;
  private readonly prepared = new Map<string, Prepared>();
  private schemaVersion: Statement | undefined;
  private preparedFor: unknown;

  constructor(file: string) {
    this.database = new Libsql(file);
    this.database.defaultSafeIntegers(true);
  }

  execute(sql: string, parameters: readonly SqlValue[]): Rows | Changes {
    // The columns of `SELECT *` change with the schema.
    this.schemaVersion ??= this.database.prepare("PRAGMA schema_version");
    const version = firstValue(this.schemaVersion);
    if (version !== this.preparedFor || this.prepared.size >= MAX_PREPARED) this.prepared.clear();
    this.preparedFor = version;
    let prepared = this.prepared.get(sql);
    if (prepared === undefined) {
      prepared = this.prepare(sql);
      this.prepared.set(sql, prepared);
    }
    return prepared(parameters);
  }

  private prepare(text: string): Prepared {
    const { sql, isQuery, parameterCount } = checkStatement(text);
    const run = this.compile(sql, isQuery);
    return (parameters) => {
      checkParameterCount(parameterCount, parameters.length);
      return run(parameters);
    };
  }

  private compile(sql: string, isQuery: boolean): Prepared {
    const statement = this.database.prepare(sql);
    const columns = statement.columns().map(({ name, column, table, type }): Column => {
      return { label: name, name: column ?? undefined, table: table ?? undefined, type: type ?? undefined };
    });
    if (columns.length === 0) {
      return (parameters) => {
        const { changes, lastInsertRowid } = statement.run(parameters);
        return { changes, lastInsertId: lastInsertRowid };
      };
    }
    const reader = (isQuery ? this.database.prepare(withTextAsBytes(sql, columns.length)) : statement).raw();
    const decoder = new TextDecoder(String(firstValue(this.database.prepare("PRAGMA encoding"))), { ignoreBOM: true });
    const textOf = (bytes: Buffer) => (isQuery ? decoder.decode(bytes) : bytes.toString("hex").toUpperCase());
    return (parameters) => ({ columns, rows: this.read(reader, parameters, textOf) });
  }

  private *read(reader: Statement, parameters: readonly SqlValue[], textOf: (bytes: Buffer) => string) {
    this.unfinishedResults++;
    for (const row of reader.iterate(parameters)) {
      yield row.map((value) => (Buffer.isBuffer(value) ? textOf(value) : value));
    }
    this.unfinishedResults--;
  }
}
