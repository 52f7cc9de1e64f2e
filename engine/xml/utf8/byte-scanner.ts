import type { Location } from "../../errors.js";
import { takeMemory } from "../../memory.js";
import { AMPERSAND, APOSTROPHE, CLOSING_BRACKET, checkedText, isName, LESS_THAN, QUOTE } from "../characters.js";
import { Scanner } from "../scanner/scanner.js";
import { LONGEST_CACHED, type TagName, tagNamed } from "../scanner/tag-names.js";
import { SourceText } from "../source-text.js";
import type { Utf8Source } from "../utf8-source.js";
import {
  BYTE_CLASSES,
  checkCharacter,
  HAS_REFERENCE,
  IN_NAME,
  NEEDS_DTD,
  notWellFormed,
  STOPS_SECTION,
  STOPS_TEXT,
  STOPS_VALUE,
  simpleReferenceEnd,
  tokenAt,
} from "./bytes.js";

/** One decoded token of a `Utf8Source`, for the general parser to read. */
class TokenScanner extends Scanner {
  private readonly start: number;
  private lines: SourceText | undefined = undefined;

  constructor(source: Utf8Source, start: number, end: number, maxValueLength: number) {
    takeMemory((end - start) * 2);
    super(source, maxValueLength, checkedText(source.slice(start, end)) ?? notWellFormed());
    this.start = start;
  }

  override offsetOf(): number {
    return this.start;
  }

  override locate(pos = this.pos): Location {
    const { file, line = 1, column = 1 } = super.locate();
    this.lines ??= new SourceText("", this.text);
    const { line: lines = 1, column: columns = 1 } = this.lines.locate(pos);
    return { file, line: line + lines - 1, column: lines === 1 ? column + columns - 1 : columns };
  }
}

const SLOTS = 4096;
/** One name a slot: a collision only replaces the older name, so no input can make look-ups slow or the table grow. */
const recentNames = new Array<{ readonly bytes: Uint8Array; readonly name: TagName } | null>(SLOTS).fill(null);

/** Passes the tokens that fill a document, in its bytes. It makes no strings. */
export class ByteScanner {
  readonly source: Utf8Source;
  readonly bytes: Buffer;
  pos = 0;
  /** The joined `BYTE_CLASSES` of the text or value that was passed last. */
  classes = 0;
  private readonly words: DataView;
  private readonly maxValueLength: number;

  constructor(source: Utf8Source, maxValueLength: number) {
    this.source = source;
    this.bytes = source.bytes;
    this.words = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    this.maxValueLength = maxValueLength;
  }

  /** Passes a token that the general parser is to read. */
  tokenUpTo(end: number, start = this.pos): Scanner {
    this.pos = end;
    return new TokenScanner(this.source, start, end, this.maxValueLength);
  }

  name(): TagName {
    const { bytes, pos: start } = this;
    const table = BYTE_CLASSES;
    const inName = IN_NAME;
    const { length } = bytes;
    let end = start;
    let hash = 0;
    for (; end < length && (table[bytes[end]] & inName) !== 0; end++) {
      hash = ((hash << 5) - hash + bytes[end]) & 0xffffff;
    }
    this.pos = end;
    const slot = (hash ^ (hash >>> 12)) & (SLOTS - 1);
    const known = recentNames[slot];
    if (known === null || known.bytes.length !== end - start) return this.newName(start, slot);
    const knownBytes = known.bytes;
    for (let at = start; at < end; at++) if (bytes[at] !== knownBytes[at - start]) return this.newName(start, slot);
    return known.name;
  }

  /** Passes text, up to a tag or to a reference that needs the DTD. */
  text(): void {
    const { bytes } = this;
    this.classes = 0;
    for (let byte = this.skipTo(STOPS_TEXT); byte !== LESS_THAN; byte = this.skipTo(STOPS_TEXT)) {
      if (byte === AMPERSAND) {
        const end = simpleReferenceEnd(bytes, this.pos);
        if (end === this.pos) return;
        this.pos = end;
        this.classes |= HAS_REFERENCE;
      } else if (this.seesSectionEnd(byte)) notWellFormed();
      else this.passCharacter(byte);
    }
  }

  /** Passes the text of a CDATA section, up to its `]]>`. */
  sectionText(): void {
    this.classes = 0;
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
      if (byte === AMPERSAND)
        this.classes |= simpleReferenceEnd(this.bytes, this.pos) > this.pos ? HAS_REFERENCE : NEEDS_DTD;
      this.passCharacter(byte);
    }
    // The general parser counts characters, not bytes, and may yet accept it.
    if (++this.pos - start > this.maxValueLength) notWellFormed();
  }

  /** Moves to the next byte of a class, and gives it. Most of a document's bytes pass through this loop. */
  private skipTo(stop: number): number {
    const { bytes, words } = this;
    // V8 looks up an imported name each time that it is used.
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
    return notWellFormed();
  }

  private seesSectionEnd(byte: number): boolean {
    return byte === CLOSING_BRACKET && tokenAt("]]>", this.bytes, this.pos);
  }

  private passCharacter(byte: number): void {
    checkCharacter(this.bytes, this.pos++);
    this.classes |= BYTE_CLASSES[byte];
  }

  private newName(start: number, slot: number): TagName {
    takeMemory((this.pos - start) * 2);
    const text = this.source.slice(start, this.pos);
    if (!isName(text)) notWellFormed();
    const name = tagNamed(text);
    if (text.length <= LONGEST_CACHED) {
      recentNames[slot] = { bytes: new Uint8Array(this.bytes.subarray(start, this.pos)), name };
    }
    return name;
  }
}
