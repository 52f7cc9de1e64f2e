import { nextOutside, stringValue, type XmlNode } from "../xml/tree.js";
import type { RunServices } from "./contract.js";

/** About this many characters are scanned in the time that it takes to visit a node. */
const CHARACTERS_PER_UNIT = 32;

export function spendOnText(run: RunServices, length: number): void {
  run.spend(1 + length / CHARACTERS_PER_UNIT);
}

/** A node's string-value, counted as work: those of nested elements add up to far more than their document. */
export function textWithin(run: RunServices, node: XmlNode): string {
  if (node.value === null) run.spend((nextOutside(node, null)?.order ?? node.document.nodeCount) - node.order);
  const text = stringValue(node);
  spendOnText(run, text.length);
  return text;
}

/** Joins pieces of text within the run's limits on time and size. */
export class GrowingText {
  text = "";
  private readonly run: RunServices;

  constructor(run: RunServices) {
    this.run = run;
  }

  add(piece: string): void {
    this.run.checkLength(this.text.length + piece.length);
    this.run.spend(1);
    this.text += piece;
  }
}
