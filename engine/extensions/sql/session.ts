import { PixslError, ResourceError } from "../../errors.js";
import type { RunServices } from "../contract.js";
import type { Changes, DatabaseSettings, Rows, SqlDriver, SqlValue, Transaction } from "./driver.js";

export interface SqlSettings {
  /** The databases that `sql:new()` may name. */
  readonly databases?: ReadonlyMap<string, DatabaseSettings>;
  /** If set, no statement may write. It says why, as in "a GET request cannot write". */
  readonly readOnly?: string;
}

/** A statement tried to write in a run that is read-only. */
export class WriteRefusedError extends ResourceError {
  constructor(reason: string) {
    super("denied", reason);
  }
}

/** Whether a transform failed because it tried to write where `readOnly` was set. */
export function isRefusedWrite(error: unknown): boolean {
  return error instanceof WriteRefusedError || (error instanceof Error && isRefusedWrite(error.cause));
}

const BUSY_TIMEOUT_MILLISECONDS = 20_000;
/** Enough work that the run's watchdog is called. */
const COST_OF_A_WAIT = 100_000;

/** The transactions of one run: one for each database that it uses. */
export class SqlSession {
  readonly settings: SqlSettings;
  private readonly driver: SqlDriver;
  private readonly transactions = new Map<string, Transaction>();

  constructor(settings: SqlSettings, driver: SqlDriver) {
    this.settings = settings;
    this.driver = driver;
  }

  /** Throws unless the database is one of those configured. */
  find(name: string): DatabaseSettings {
    const { databases } = this.settings;
    const database = databases?.get(name);
    if (database !== undefined) return database;
    const known = Array.from(databases?.keys() ?? [], (other) => `"${other}"`).join(", ");
    throw new PixslError(`no database is named "${name}"; ${known ? `there is ${known}` : "none is configured"}`);
  }

  execute(name: string, sql: string, parameters: readonly SqlValue[], run: RunServices): Rows | Changes {
    run.spend(COST_OF_A_WAIT);
    return this.transaction(name, run).execute(sql, parameters, () => run.spend(COST_OF_A_WAIT));
  }

  private transaction(name: string, run: RunServices): Transaction {
    const database = this.find(name);
    // By file, because two names for one file would wait for each other.
    let transaction = this.transactions.get(database.file);
    if (transaction === undefined) {
      const deadline = performance.now() + BUSY_TIMEOUT_MILLISECONDS;
      transaction = this.driver.begin(database, this.settings.readOnly === undefined ? "write" : "read", () => {
        run.spend(COST_OF_A_WAIT);
        if (performance.now() > deadline) throw new Error("another connection has kept it locked for too long");
      });
      this.transactions.set(database.file, transaction);
    }
    return transaction;
  }

  commit(): void {
    for (const [file, transaction] of this.transactions) {
      try {
        transaction.commit();
      } catch (cause) {
        throw new ResourceError("unreadable", `cannot commit: ${(cause as Error).message}`, { file }, { cause });
      }
      this.transactions.delete(file);
    }
  }

  rollBack(): void {
    for (const transaction of this.transactions.values()) transaction.rollBack();
    this.transactions.clear();
  }
}
