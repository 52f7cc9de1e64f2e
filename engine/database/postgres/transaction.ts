import type * as Pg from "pg";
import {
  type Batch,
  CLOSED,
  DatabaseError,
  type PostgresSettings,
  type Statement,
  type Summary,
  type Transaction,
} from "../protocol.js";
import { checkParameterCount } from "../statement.js";
import { databaseErrorOf, violationOf } from "./errors.js";
import { describeColumns, readRows } from "./rows.js";
import { type Lease, type PostgresServer, postgresServerAt } from "./server.js";
import { translateStatement } from "./statement.js";

/** A transaction on PostgreSQL. It keeps one of the pool's connections from its first statement to its end. */
export class PostgresTransaction implements Transaction {
  private readonly database: PostgresSettings;
  private readonly mayWrite: boolean;
  private readonly server: PostgresServer;
  private lease: Lease | undefined = undefined;
  /** A statement is running, or its rows have not all been read. */
  private isBusy = false;
  private isClosed = false;
  private lastInsertId = 0n;

  constructor(database: PostgresSettings, mayWrite: boolean) {
    this.database = database;
    this.mayWrite = mayWrite;
    this.server = postgresServerAt(database.url);
  }

  async *execute({ sql, parameters, isTentative }: Statement): AsyncGenerator<Batch> {
    const { text, parameterCount } = translateStatement(sql);
    checkParameterCount(parameterCount, parameters.length);
    const { client } = this.lease ?? (await this.begin());
    let last: Batch;
    this.isBusy = true;
    try {
      if (isTentative) await client.query("SAVEPOINT tentative");
      const { rows, result } = yield* readRows(client, text, parameters);
      last = { rows, summary: await this.summaryOf(client, result) };
      if (isTentative) await client.query("RELEASE tentative");
    } catch (error) {
      const violation = isTentative && violationOf(error);
      if (!violation) throw databaseErrorOf(error);
      await command(client, "ROLLBACK TO tentative; RELEASE tentative");
      last = { rows: [], summary: violation };
    } finally {
      this.isBusy = false;
    }
    yield last;
  }

  async commit(): Promise<void> {
    const { lease } = this;
    if (lease === undefined) return;
    this.isBusy = true;
    const result = await command(lease.client, "COMMIT").finally(() => (this.isBusy = false));
    // PostgreSQL answers so, with no error, if a statement of the transaction has failed.
    if (result.command === "ROLLBACK") throw new DatabaseError("other", "an earlier statement has failed");
    this.lease?.client.release();
    this.lease = undefined;
  }

  close(): void {
    const { lease } = this;
    this.isClosed = true;
    this.lease = undefined;
    if (lease === undefined) return;
    if (this.isBusy) void this.server.terminate(lease);
    else this.server.rollBack(lease);
  }

  private async begin(): Promise<Lease> {
    const lease = await this.server.begin(this.database, this.mayWrite);
    if (this.isClosed) {
      this.server.rollBack(lease);
      throw CLOSED;
    }
    this.lease = lease;
    return lease;
  }

  private async summaryOf(client: Pg.PoolClient, result: Pg.QueryResult): Promise<Summary> {
    if (result.fields.length > 0) return { columns: await describeColumns(client, result.fields) };
    const changes = result.rowCount ?? 0;
    if (result.command === "INSERT" && changes > 0) this.lastInsertId = await lastSequenceValue(client);
    return { changes, lastInsertId: this.lastInsertId };
  }
}

function command(client: Pg.PoolClient, sql: string): Promise<Pg.QueryResult> {
  return client.query(sql).catch((error) => Promise.reject(databaseErrorOf(error)));
}

/** `lastval()` fails if no sequence was used. Caught here, that neither ends the transaction nor is logged. */
const READ_LAST_ID = `DO $$ BEGIN PERFORM set_config('pixsl.last_id', lastval()::text, true);
  EXCEPTION WHEN object_not_in_prerequisite_state OR insufficient_privilege THEN NULL; END $$;
  SELECT current_setting('pixsl.last_id', true) AS id`;

/** The last value of a serial or identity column, or else 0. */
async function lastSequenceValue(client: Pg.PoolClient): Promise<bigint> {
  const [, { rows }] = [await client.query<{ id: string | null }>(READ_LAST_ID)].flat();
  return BigInt(rows[0].id || 0);
}
