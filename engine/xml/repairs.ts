import { type Location, type MessageHandler, XmlError } from "../errors.js";
import type { InputOptions } from "./input-options.js";

/** A broken document can need a repair in every line. */
const MAX_LISTED = 100;
const ADVICE = "To read the file as it is, use --recover or Options Recover";

/** Decides what becomes of the errors that the `recover` option can repair. */
export class Repairs {
  readonly enabled: boolean;
  private readonly isOffered: boolean;
  private readonly onMessage: MessageHandler;
  private count = 0;

  constructor({ recover, untrusted, format = "xml" }: InputOptions, onMessage: MessageHandler) {
    this.isOffered = recover !== undefined && !untrusted && format === "xml";
    this.enabled = this.isOffered && recover === true;
    this.onMessage = onMessage;
  }

  /** Whether further repairs go unlisted. */
  get isFull(): boolean {
    return this.count > MAX_LISTED;
  }

  /** Warns of a repair that the caller is about to make. If repairs are off, it throws the error instead. */
  report(error: string, repair: string, locate: () => Location): void {
    if (!this.enabled) throw new XmlError(this.isOffered ? `${error}. ${ADVICE}` : error, locate());
    if (this.isFull) return;
    const text = ++this.count > MAX_LISTED ? "further repairs are not listed" : `${error} (repaired: ${repair})`;
    this.onMessage({ kind: "warning", text, ...locate() });
  }
}

export const NO_REPAIRS = new Repairs({}, () => {});
