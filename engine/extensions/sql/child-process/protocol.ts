import type { MessagePort } from "node:worker_threads";
import type { Changes, Column, DatabaseSettings, SqlValue } from "../driver.js";

/** Each request gets one reply. `id` names a transaction. */
export type Request =
  | { kind: "begin"; id: number; database: DatabaseSettings; access: "read" | "write" }
  | { kind: "execute"; id: number; sql: string; parameters: readonly SqlValue[] }
  | { kind: "more" | "commit" | "rollBack"; id: number };

/** Some rows of a result. */
export interface Batch {
  readonly columns: readonly Column[];
  readonly rows: (readonly SqlValue[])[];
  readonly isLast: boolean;
}

export type Answer = Batch | Changes | undefined;

export interface Reply {
  readonly answer?: Answer;
  readonly failure?: string;
  readonly isReadOnly?: boolean;
  /** The process has ended, and with it all its transactions. */
  readonly isFatal?: boolean;
}

export interface RelayData {
  readonly port: MessagePort;
  /** Counts the replies, so that a thread can sleep until the next. */
  readonly replies: Int32Array;
}
