import { takeMemory } from "../../memory.js";
import { flattened } from "../../strings.js";
import { isName } from "../characters.js";
import * as spelling from "../learnt.js";
import type { Scanner } from "../scanner/scanner.js";
import { LONGEST_CACHED, type TagName, tagNamed } from "../scanner/tag-names.js";
import type { Utf8Source } from "../utf8-source.js";
import * as utf8 from "./bytes.js";
import { TokenScanner } from "./token-scanner.js";

// V8 loads an imported name each time that it is used, but takes these for constants.
const { HAS_BREAK, HAS_REFERENCE, HAS_SPACE, IN_SECTION, IS_RESPELT, spellingOf } = spelling;
const { BYTE_CLASSES, IN_NAME, NEEDS_DTD } = utf8;
const { STOPS_SECTION, STOPS_TEXT, STOPS_VALUE, checkCharacter, simpleReferenceEnd, spaceEnd, tokenAt } = utf8;
const notWellFormed: () => never = utf8.notWellFormed;
const [
  TAB,
  NEWLINE,
  RETURN,
  SPACE,
  QUOTE,
  HASH,
  AMPERSAND,
  APOSTROPHE,
  SLASH,
  LESS_THAN,
  GREATER_THAN,
  CLOSING_BRACKET,
] = Buffer.from("\t\n\r \"#&'/<>]");

/** Most text nodes are a line break and an indent. They share these strings. */
const indentsOf = (blank: string) =>
  Array.from({ length: 65 }, (_, width) => `\n${blank.repeat(width)}`).map(flattened);
const SPACE_INDENTS = indentsOf(" ");
const TAB_INDENTS = indentsOf("\t");

/** A name that has been met. `head` and `tail` are its first and last four bytes, which for most names is all. */
interface RecentName {
  readonly head: number;
  readonly tail: number;
  readonly length: number;
  readonly bytes: Uint8Array;
  readonly name: TagName;
}

const SLOT_BITS = 12;
/** One name a slot: a collision only replaces the older name, so no input can make look-ups slow or the table grow. */
const recentNames = new Array<RecentName | null>(2 ** SLOT_BITS).fill(null);

/** Passes the tokens that fill a document, in its bytes. It makes a string only when it is asked for one. */
export class ByteScanner {
  readonly source: Utf8Source;
  readonly bytes: Buffer;
  pos = 0;
  /** `IN_ENTITY` if these are the bytes of an external entity. */
  place = 0;
  /** The joined `BYTE_CLASSES` of the text or value that was passed last. */
  classes = 0;
  /** How many elements are open. */
  depth = 0;
  /** Where the name of each open element starts and ends. */
  private readonly nameStarts: number[] = [];
  private readonly nameEnds: number[] = [];
  private readonly words: DataView;
  private readonly maxDepth: number;
  private readonly maxValueLength: number;

  constructor(source: Utf8Source, maxDepth: number, maxValueLength: number) {
    this.source = source;
    this.bytes = source.bytes;
    this.words = source.words;
    this.maxDepth = maxDepth;
    this.maxValueLength = maxValueLength;
  }

  /** Passes a token that the general parser is to read. */
  tokenUpTo(end: number, start = this.pos): Scanner {
    this.pos = end;
    return new TokenScanner(this.source, start, end, this.maxValueLength);
  }

  name(): TagName {
    const { bytes, words, pos: start } = this;
    let end = start;
    while (end < bytes.length && (BYTE_CLASSES[bytes[end]] & IN_NAME) !== 0) end++;
    this.pos = end;
    const length = end - start;
    if (length === 0) notWellFormed();
    let head = 0;
    if (length >= 4) head = words.getInt32(start, true);
    else for (let at = start; at < end; at++) head = (head << 8) | bytes[at];
    const tail = length > 4 ? words.getInt32(end - 4, true) : 0;
    const slot = Math.imul(head ^ Math.imul(tail + length, 0x01000193), 0x9e3779b1) >>> (32 - SLOT_BITS);
    const known = recentNames[slot];
    let isKnown = known !== null && known.head === head && known.tail === tail && known.length === length;
    for (let at = 4; isKnown && at < length - 4; at++) isKnown = bytes[start + at] === known?.bytes[at];
    return known !== null && isKnown ? known.name : this.newName(start, slot, head, tail);
  }

  /** Passes white space, and gives the offset after it. */
  skipSpace(): number {
    this.pos = spaceEnd(this.bytes, this.pos);
    return this.pos;
  }

  /** Passes `>` or `/>`, and says whether the element, whose name lies between two offsets, is now open. */
  endOfStartTag(nameStart: number, nameEnd: number): boolean {
    const { bytes, depth } = this;
    const isEmpty = bytes[this.pos] === SLASH;
    if (isEmpty) this.pos++;
    if (bytes[this.pos++] !== GREATER_THAN || depth >= this.maxDepth) notWellFormed();
    if (isEmpty) return false;
    this.nameStarts[depth] = nameStart;
    this.nameEnds[depth] = nameEnd;
    this.depth++;
    return true;
  }

  /** Passes the end tag of the open element. */
  endTag(): void {
    const { bytes, words } = this;
    const depth = --this.depth;
    const nameEnd = this.nameEnds[depth];
    let open = this.nameStarts[depth];
    let at = this.pos + 2;
    if (at + nameEnd - open >= bytes.length) notWellFormed();
    for (; open + 4 <= nameEnd; open += 4, at += 4) {
      if (words.getInt32(open, true) !== words.getInt32(at, true)) notWellFormed();
    }
    for (; open < nameEnd; open++) if (bytes[open] !== bytes[at++]) notWellFormed();
    if (bytes[at] !== GREATER_THAN) at = spaceEnd(bytes, at);
    if (bytes[at] !== GREATER_THAN) notWellFormed();
    this.pos = at + 1;
  }

  /** Passes and gives a line break with an indent, if that is all the text before the next tag. */
  indent(): string | undefined {
    const { bytes, pos: start } = this;
    const newline = bytes[start] === RETURN ? start + 1 : start;
    if (bytes[newline] !== NEWLINE) return undefined;
    let end = newline + 1;
    const blank = bytes[end] === TAB ? TAB : SPACE;
    while (bytes[end] === blank) end++;
    if (bytes[end] !== LESS_THAN || end - newline > SPACE_INDENTS.length) return undefined;
    this.pos = end;
    this.classes = HAS_BREAK | HAS_SPACE | (newline === start ? 0 : IS_RESPELT);
    return (blank === TAB ? TAB_INDENTS : SPACE_INDENTS)[end - newline - 1];
  }

  /** The spelling of the text or value that was passed last, which has so many bytes. */
  spelling(length: number): number {
    return spellingOf(this.classes | this.place, length);
  }

  /** The value of the text that was passed last, which lies between these offsets. */
  decode(start: number, end: number): string {
    return this.source.valueAt(start, end, this.classes, false);
  }

  /** The attribute value that was passed last, whose first quote is at this offset. It must need no DTD. */
  decodedValue(quote: number): string {
    return this.source.valueAt(quote + 1, this.pos - 1, this.classes, true);
  }

  /** Passes text, up to a tag or to a reference that needs the DTD. */
  text(): void {
    this.classes = 0;
    for (let byte = this.skipTo(STOPS_TEXT); byte !== LESS_THAN; byte = this.skipTo(STOPS_TEXT)) {
      if (byte === AMPERSAND) {
        if (!this.simpleReference()) return;
      } else if (this.seesSectionEnd(byte)) notWellFormed();
      else this.passCharacter(byte);
    }
  }

  /** Passes the text of a CDATA section, up to its `]]>`. */
  sectionText(): void {
    this.classes = IN_SECTION;
    for (let byte = this.skipTo(STOPS_SECTION); !this.seesSectionEnd(byte); byte = this.skipTo(STOPS_SECTION)) {
      this.passCharacter(byte);
    }
  }

  /** Passes an attribute's value with its quotes. */
  value(): void {
    const start = this.pos++;
    const quote = this.bytes[start];
    if (quote !== QUOTE && quote !== APOSTROPHE) notWellFormed();
    this.classes = 0;
    for (let byte = this.skipTo(STOPS_VALUE); byte !== quote; byte = this.skipTo(STOPS_VALUE)) {
      if (byte === LESS_THAN) notWellFormed();
      if (byte === AMPERSAND && this.simpleReference()) continue;
      if (byte === AMPERSAND) this.classes |= NEEDS_DTD;
      this.passCharacter(byte);
    }
    if ((this.classes & HAS_BREAK) !== 0) this.classes |= IS_RESPELT;
    // The general parser counts characters, not bytes, and may yet accept it.
    if (++this.pos - start > this.maxValueLength) notWellFormed();
  }

  /** Moves to the next byte of a class, and gives it. Most of a document's bytes pass through this loop. */
  private skipTo(stop: number): number {
    const { bytes, words } = this;
    const table = BYTE_CLASSES;
    const { length } = bytes;
    let { pos, classes } = this;
    // Four bytes at a step take half the time.
    for (; pos + 4 < length; pos += 4) {
      const word = words.getInt32(pos, true);
      const joined = table[word & 0xff] | table[(word >> 8) & 0xff] | table[(word >> 16) & 0xff] | table[word >>> 24];
      if ((joined & stop) !== 0) break;
      classes |= joined;
    }
    for (; pos < length; pos++) {
      const byteClass = table[bytes[pos]];
      if ((byteClass & stop) !== 0) {
        this.pos = pos;
        this.classes = classes;
        return bytes[pos];
      }
      classes |= byteClass;
    }
    // An external entity may end in text, which then stops as it does before a tag.
    if (stop !== STOPS_TEXT) notWellFormed();
    this.pos = pos;
    this.classes = classes;
    return LESS_THAN;
  }

  /** Passes a reference, unless it needs the DTD. */
  private simpleReference(): boolean {
    const { bytes, pos: start } = this;
    this.pos = simpleReferenceEnd(bytes, start);
    if (this.pos === start) return false;
    const isUsual = bytes[start + 1] !== HASH && this.pos - start <= "&amp;".length;
    this.classes |= isUsual ? HAS_REFERENCE : HAS_REFERENCE | IS_RESPELT;
    return true;
  }

  private seesSectionEnd(byte: number): boolean {
    return byte === CLOSING_BRACKET && tokenAt("]]>", this.bytes, this.pos);
  }

  private passCharacter(byte: number): void {
    checkCharacter(this.bytes, this.pos++);
    this.classes |= BYTE_CLASSES[byte];
  }

  private newName(start: number, slot: number, head: number, tail: number): TagName {
    takeMemory((this.pos - start) * 2);
    const text = this.source.slice(start, this.pos);
    if (!isName(text)) notWellFormed();
    const name = tagNamed(text);
    if (text.length <= LONGEST_CACHED) {
      const bytes = new Uint8Array(this.bytes.subarray(start, this.pos));
      recentNames[slot] = { head, tail, length: bytes.length, bytes, name };
    }
    return name;
  }
}
