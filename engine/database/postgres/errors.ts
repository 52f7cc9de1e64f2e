import type { DatabaseError as ServerError } from "pg";
import { DatabaseError, type Violation } from "../protocol.js";

/** By SQLSTATE, as in appendix A of PostgreSQL's manual. */
const CONSTRAINTS = new Map<string | undefined, Violation["constraint"]>([
  ["23505", "unique"],
  ["23502", "not-null"],
  ["23503", "foreign-key"],
  ["23001", "foreign-key"],
  ["23514", "check"],
  // A column's type is a check too. These values are too long, out of range, no date (two codes), or malformed.
  ["22001", "check"],
  ["22003", "check"],
  ["22007", "check"],
  ["22008", "check"],
  ["22P02", "check"],
]);
const READ_ONLY_TRANSACTION = "25006";
/** The classes for a lost connection, a deadlock, exhausted resources, and a shutdown or a cancelled statement. */
const TEMPORARY = /^(?:08|40|53|57|25P03)/;

/** The server has answered with this error. Any other means that it could not be reached. */
const isFromServer = (error: unknown): error is ServerError => error instanceof Error && "severity" in error;

export function unavailable(error: unknown): DatabaseError {
  // Node gives no message when a host has several addresses and all of them refuse.
  const { message, code } = error as NodeJS.ErrnoException;
  return new DatabaseError("unavailable", `PostgreSQL is not available: ${message || code}`);
}

/** What pg threw, as one of our errors. The server's `detail` is left out, because it quotes visitors' values. */
export function databaseErrorOf(error: unknown): DatabaseError {
  if (error instanceof DatabaseError) return error;
  if (!isFromServer(error) || TEMPORARY.test(error.code ?? "")) return unavailable(error);
  return new DatabaseError(error.code === READ_ONLY_TRANSACTION ? "read-only" : "other", error.message);
}

export function violationOf(error: unknown): Violation | undefined {
  if (!isFromServer(error)) return undefined;
  const constraint = CONSTRAINTS.get(error.code);
  // The detail of a duplicate is "Key (name)=(ann) already exists", in the server's language.
  const column = constraint === "unique" ? /^[^(]*\("?(\w+)"?\)=/.exec(error.detail ?? "")?.[1] : error.column;
  return constraint && { constraint, message: error.message, column };
}
