import { PixslError } from "../errors.js";
import { CHARACTERS_PER_UNIT } from "../meter.js";
import { replaceForbidden } from "../xml/characters.js";
import { stringValue, type XmlNode } from "../xml/tree.js";
import type { RunServices } from "./contract.js";

export function spendOnText(run: RunServices, length: number): void {
  run.spend(1 + length / CHARACTERS_PER_UNIT);
}

/** Asks the transform's watchdog now, around work that takes time but visits no nodes. Throws if the time is up. */
export function checkTime(run: RunServices): void {
  run.spend(Number.MAX_SAFE_INTEGER);
}

/** A node's string-value, counted as work: those of nested elements add up to far more than their document. */
export function textWithin(run: RunServices, node: XmlNode): string {
  const text = stringValue(node);
  spendOnText(run, text.length);
  return text;
}

/** Concatenating short strings one by one would take more memory for V8's rope nodes than for the text. */
const PIECES_PER_JOIN = 4096;

/** Joins pieces of text within the run's limits on time and size. */
export class GrowingText {
  private joined = "";
  private pieces: string[] = [];
  private length = 0;
  private readonly run: RunServices;

  constructor(run: RunServices) {
    this.run = run;
  }

  get text(): string {
    return this.joined + this.pieces.join("");
  }

  add(piece: string): void {
    this.length += piece.length;
    this.run.checkLength(this.length);
    spendOnText(this.run, piece.length);
    if (this.pieces.push(piece) < PIECES_PER_JOIN) return;
    this.joined = this.text;
    this.pieces = [];
  }
}

/**
 * Replaces within the limits. `String.replace` lists all its matches first, and V8 aborts if they are too many.
 * The pattern must be global, and match no empty text.
 */
export function rewrite(run: RunServices, text: string, pattern: RegExp, replace: (found: string) => string): string {
  const result = new GrowingText(run);
  let end = 0;
  for (;;) {
    pattern.lastIndex = end;
    const found = pattern.exec(text);
    if (found === null) break;
    result.add(text.slice(end, found.index) + replace(found[0]));
    end = found.index + found[0].length;
  }
  result.add(text.slice(end));
  return result.text;
}

/** Text from bytes, with U+FFFD for what XML forbids. Long text goes in slices, since every character may be such. */
export function asXmlText(run: RunServices, text: string): string {
  return text.length <= 4096 ? replaceForbidden(text) : rewrite(run, text, /.{1,4096}/gsu, replaceForbidden);
}

/** This is far more than any name, address or list of options needs. */
const MAX_SETTING_LENGTH = 65_536;

/** Checks that a string is short, so that it can be parsed without counting the work. `what` names it in the error. */
export function short(text: string, what: string): string {
  if (text.length > MAX_SETTING_LENGTH) throw new PixslError(`${what} is longer than ${MAX_SETTING_LENGTH} characters`);
  return text;
}
