import {
  LimitError,
  PixslError,
  ResourceError,
  StylesheetError,
  TerminationError,
  TransformError,
  XmlError,
} from "../../../../engine/errors.js";
import { HashNeeded } from "../../../../engine/extensions/effects/password-hashes.js";
import { HttpError } from "../../../core/http-error.js";

/** Each before the class that it extends. */
const CLASSES = [
  HttpError,
  HashNeeded,
  LimitError,
  TerminationError,
  TransformError,
  StylesheetError,
  ResourceError,
  XmlError,
  PixslError,
];

/** An error as it passes between threads, which would otherwise lose its class and its fields. */
export interface PackedError {
  /** An index into `CLASSES`, or -1. */
  readonly kind: number;
  readonly fields: object;
  readonly faults?: readonly PackedError[];
}

export function packError(error: Error): PackedError {
  const { name, message, stack } = error;
  const kind = CLASSES.findIndex((known) => error instanceof known);
  const fields = { ...(kind >= 0 && error), name, message, stack, faults: undefined };
  return { kind, fields, faults: error instanceof StylesheetError ? error.faults.map(packError) : undefined };
}

export function unpackError({ kind, fields, faults }: PackedError): Error {
  const error: Error = Object.setPrototypeOf(new Error(), (CLASSES[kind] ?? Error).prototype);
  return Object.assign(error, fields, { faults: faults?.map(unpackError) });
}
