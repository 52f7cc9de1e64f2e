import type { RunServices, Scoped } from "../contract.js";
import { sqliteApart } from "../sql/child-process/driver.js";
import { SqlSession, type SqlSettings } from "../sql/session.js";
import { PendingFiles } from "./pending-files.js";

/** What a stylesheet asked of the HTTP response. Plain data; names and values have been checked. */
export interface ResponseControl {
  status?: number;
  /** In order. A name may repeat; `Set-Cookie` and `Location` are among them. */
  readonly headers: [name: string, value: string][];
}

/** All that a transform does besides making its result. Nothing takes effect before `commit`. */
class Effects {
  readonly files = new PendingFiles();
  readonly response: ResponseControl = { headers: [] };
  readonly sql: SqlSession;
  /** They outlast each run, and `withEffects` ends them. */
  readonly shared: boolean;

  constructor(settings: SqlSettings, shared: boolean) {
    this.sql = new SqlSession(settings, sqliteApart);
    this.shared = shared;
  }

  /** Files come first: they are the likelier to fail, and the databases can then still be rolled back. */
  commit(): void {
    this.files.commit();
    this.sql.commit();
  }
}

const scope: Scoped<Effects> = {
  create: () => new Effects({}, false),
  commit(effects) {
    if (!effects.shared) effects.commit();
  },
  rollBack(effects) {
    if (!effects.shared) effects.sql.rollBack();
  },
};

export function effectsOf(run: RunServices): Effects {
  return run.state(scope);
}

/**
 * Does synchronous work whose runs, each given `states` in its options, share one set of side effects.
 * Those are committed when the work returns, and dropped if it throws.
 */
export function withEffects<Result>(
  settings: SqlSettings,
  work: (states: ReadonlyMap<Scoped<unknown>, unknown>) => Result,
): { result: Result; response: ResponseControl } {
  const effects = new Effects(settings, true);
  try {
    const result = work(new Map([[scope, effects]]));
    effects.commit();
    return { result, response: effects.response };
  } finally {
    effects.sql.rollBack();
  }
}

/** For an engine that has no extensions: work that may add files to those in `states`, or else to its own. */
export function withPendingFiles<Result>(
  states: ReadonlyMap<Scoped<unknown>, unknown> | undefined,
  work: (files: PendingFiles) => Result,
): Result {
  const effects = states?.get(scope);
  return effects instanceof Effects
    ? work(effects.files)
    : withEffects({}, (own) => withPendingFiles(own, work)).result;
}
