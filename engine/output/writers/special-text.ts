import type { Budget } from "../../budget.js";
import type { Encoding } from "../../encoding/index.js";
import { inSlices } from "../../encoding/slices.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { replaceUnencodable, requireEncodable } from "../encoding/charset.js";
import { UNESCAPED } from "../encoding/escape.js";
import { type LiteralTexts, LONG_LITERAL } from "../encoding/literal-text.js";
import { CDATA, type OpenElement } from "./open-element.js";

/** Puts text into CDATA sections. What a section cannot hold goes between two of them. */
function cdataSection(text: string, encoding: Encoding): string {
  const outside = (code: number) => `]]>&#${code};<![CDATA[`;
  const split = text.replaceAll("]]>", "]]]]><![CDATA[>");
  // A parser would turn a carriage return into a line feed.
  const safe = inSlices(replaceUnencodable(split, encoding, outside), (slice) => slice.replaceAll("\r", outside(13)));
  const section = `<![CDATA[${safe}]]>`;
  return safe === split ? section : inSlices(section, (slice) => slice.replaceAll("<![CDATA[]]>", ""));
}

const endTags = new Map<string, RegExp>();

/** Puts a backslash into each end tag of an `OPAQUE` element. Scripts and styles read past it. */
export function withoutEndTag(text: string, name: string): string {
  if (!endTags.has(name)) endTags.set(name, new RegExp(`</(?=${name})`, "gi"));
  return text.replace(endTags.get(name) as RegExp, "<\\/");
}

const LONGEST_UNFINISHED = "</scrip".length;
const UNFINISHED_END_TAG = /<(?:\/[a-z]*)?$/i;

/** Writes the text of an HTML script or style, or of a CDATA section. The mark that ends it could span two pieces. */
export class SpecialText {
  /** Text that waits for what follows: all of a CDATA section, or what may be the start of a script's end tag. */
  private held = "";
  private readonly buffer: ByteBuffer;
  private readonly encoding: Encoding;
  private readonly literals: LiteralTexts;
  private readonly budget: Budget;

  constructor(buffer: ByteBuffer, encoding: Encoding, literals: LiteralTexts, budget: Budget) {
    this.buffer = buffer;
    this.encoding = encoding;
    this.literals = literals;
    this.budget = budget;
  }

  add(value: string, element: OpenElement): void {
    const text = this.held + value;
    if (element.textMode === CDATA) {
      this.budget.checkLength(text.length);
      this.held = text;
      return;
    }
    // Most of the values in a script have no `<`, and so need neither of the searches for an end tag.
    if (text.length < LONG_LITERAL && !text.includes("<")) {
      requireEncodable(text, this.encoding, `<${element.markup.name.qualified}>`);
      this.buffer.text(text, UNESCAPED);
      return;
    }
    this.held = UNFINISHED_END_TAG.exec(text.slice(-LONGEST_UNFINISHED))?.[0] ?? "";
    this.write(this.held === "" ? text : text.slice(0, -this.held.length), element);
  }

  flush(element: OpenElement): void {
    const { held } = this;
    this.held = "";
    if (held !== "") this.write(this.budget.made(held), element);
  }

  private write(text: string, { textMode, markup }: OpenElement): void {
    const { buffer, encoding } = this;
    const piece = this.literals.find(text)?.writtenAs(textMode === CDATA ? "cdata" : markup.folded);
    if (piece !== undefined && buffer.replay(piece)) return;
    const start = buffer.length;
    if (textMode !== CDATA) requireEncodable(text, encoding, `<${markup.name.qualified}>`);
    buffer.text(textMode === CDATA ? cdataSection(text, encoding) : withoutEndTag(text, markup.folded), UNESCAPED);
    if (piece !== undefined) buffer.record(piece, start);
  }
}
