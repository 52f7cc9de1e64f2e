import { createRequire } from "node:module";
import type * as Pg from "pg";
import { type DatabaseError, IDLE_MS, type PostgresSettings } from "../protocol.js";
import { databaseErrorOf, unavailable } from "./errors.js";

const MAX_CONNECTIONS = 10;
const CONNECT_TIMEOUT_MS = 5000;
/** A failure that took longer than this to show means that the server hangs, and does not just refuse. */
const HANGING_MS = 1000;
/** What a connection has learnt of column names is renewed with it. */
const CONNECTION_LIFETIME_SECONDS = 300;
/** The key of the advisory lock under which replicas run Setup in turn: "pixsl" in ASCII. */
const SETUP_LOCK = 0x70_69_78_73_6c;

export const loadPg = (): typeof Pg => createRequire(import.meta.url)("pg");

const ignore = () => {};

/** A connection on which a transaction has begun. */
export interface Lease {
  readonly client: Pg.PoolClient;
  /** The process that serves it on the server. */
  readonly backend: number;
}

/** One PostgreSQL database, with its pool of connections. */
export class PostgresServer {
  private readonly config: Pg.ClientConfig;
  private readonly pool: Pg.Pool;
  /** By its statements: each Setup that has run or is running. */
  private readonly setups = new Map<string, Promise<void>>();
  /** While the server hangs, one transaction at a time tries it. The others fail at once, and so hold no thread. */
  private hang: DatabaseError | undefined = undefined;
  private beginning = 0;

  constructor(url: string) {
    this.config = {
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      fallback_application_name: "pixsl",
    };
    this.pool = new (loadPg().Pool)({
      ...this.config,
      max: MAX_CONNECTIONS,
      idleTimeoutMillis: IDLE_MS,
      maxLifetimeSeconds: CONNECTION_LIFETIME_SECONDS,
    });
    // The pool drops an idle connection that breaks. One that is in use fails its next query.
    this.pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  }

  async begin({ setup, timeoutMs }: PostgresSettings, mayWrite: boolean): Promise<Lease> {
    if (this.hang !== undefined && this.beginning > 0) throw this.hang;
    const start = performance.now();
    this.beginning++;
    try {
      if (setup !== undefined) await this.setUp(setup);
      const lease = await this.lease(beginningOf(mayWrite, timeoutMs));
      this.hang = undefined;
      return lease;
    } catch (cause) {
      const error = databaseErrorOf(cause);
      this.hang = error.kind === "unavailable" && performance.now() - start > HANGING_MS ? error : undefined;
      throw error;
    } finally {
      this.beginning--;
    }
  }

  rollBack({ client }: Lease): void {
    const query = { text: "ROLLBACK", query_timeout: CONNECT_TIMEOUT_MS };
    client.query(query, (error) => client.release(error));
  }

  /** Stops the statement that a connection is running. Closing the socket alone would let it run on. */
  async terminate({ client, backend }: Lease): Promise<void> {
    const other = new (loadPg().Client)({ ...this.config, query_timeout: CONNECT_TIMEOUT_MS }).on("error", ignore);
    // If this fails, statement_timeout stops the statement.
    await other
      .connect()
      .then(() => other.query("SELECT pg_terminate_backend($1)", [backend]))
      .catch(ignore);
    client.release(true);
    // The socket is paused if the rows were not all read, and would then never see its end.
    client.connection.stream.destroy();
    await other.end();
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private connect(): Promise<Pg.PoolClient> {
    return this.pool.connect().catch((error) => {
      // The database that comes back may be a new one.
      this.setups.clear();
      throw unavailable(error);
    });
  }

  /** Connections that died unnoticed, as in a restart of the server, are dropped one by one. */
  private async lease(beginning: string): Promise<Lease> {
    const deadline = performance.now() + CONNECT_TIMEOUT_MS;
    const query = { text: `${beginning}; SELECT pg_backend_pid() AS backend`, query_timeout: CONNECT_TIMEOUT_MS };
    for (let tries = 0; ; tries++) {
      const client = await this.connect();
      try {
        const results = [await client.query<{ backend: number }>(query)].flat();
        return { client, backend: results[results.length - 1].rows[0].backend };
      } catch (error) {
        client.release(true);
        if (tries === MAX_CONNECTIONS || performance.now() >= deadline) throw error;
      }
    }
  }

  private setUp(statements: string): Promise<void> {
    const running = this.setups.get(statements) ?? this.runSetup(statements);
    this.setups.set(statements, running);
    return running;
  }

  /** Two replicas that run `CREATE TABLE IF NOT EXISTS` at once would collide, so they take turns. */
  private async runSetup(statements: string): Promise<void> {
    const client = await this.connect();
    try {
      await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${SETUP_LOCK}); ${statements}\n; COMMIT`);
    } catch (error) {
      this.setups.delete(statements);
      throw error;
    } finally {
      // What Setup has set on its connection must not hold for some transactions and not for others.
      client.release(true);
    }
  }
}

/** The transform's own time limit comes first, because its error says which templates were running. */
const TIMEOUT_MARGIN_MS = 1000;

/** A reader sees one snapshot, as in SQLite. A writer starts with no `lastval()` from an earlier request. */
function beginningOf(mayWrite: boolean, timeoutMs: number | undefined): string {
  const begin = mayWrite ? "BEGIN; DISCARD SEQUENCES" : "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY";
  if (timeoutMs === undefined) return begin;
  const limit = Math.ceil(timeoutMs) + TIMEOUT_MARGIN_MS;
  return `${begin}; SET LOCAL statement_timeout = ${limit}; SET LOCAL idle_in_transaction_session_timeout = ${limit}`;
}

const servers = new Map<string, PostgresServer>();

export function postgresServerAt(url: string): PostgresServer {
  const server = servers.get(url) ?? new PostgresServer(url);
  servers.set(url, server);
  return server;
}

export function closePostgresServers(): void {
  for (const server of servers.values()) server.close().catch(ignore);
}
