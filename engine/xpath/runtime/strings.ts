import { inSlices } from "../../encoding/slices.js";
import { CHARACTERS_PER_UNIT, countCharacters } from "../../meter.js";
import { codeAt, firstNonSpace, intern, isSpace, LONG_STRING, takeStringMemory } from "../../strings.js";

/** XPath counts code points, which differ from JavaScript's units only where there are surrogates. */
const SURROGATE = /[\ud800-\udfff]/;

function isLowSurrogate(code: number): boolean {
  return (code & 0xfc00) === 0xdc00;
}

export function stringLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (let index = 0; index < text.length; index++) if (!isLowSurrogate(codeAt(text, index))) length++;
  return length;
}

/** The index that is `count` code points after `from`. */
function advance(text: string, from: number, count: number): number {
  let index = from;
  for (let left = count; left > 0 && index < text.length; left--) {
    index += index + 1 < text.length && isLowSurrogate(codeAt(text, index + 1)) ? 2 : 1;
  }
  return index;
}

/** Past so many characters, a search for surrogates is quicker than counting them off. */
const NEAR = 4;

/** Walks only as far as it must, so that recursion over a long string, a character at a time, stays linear. */
export function substring(text: string, start: number, length?: number): string {
  const first = Math.round(start);
  const end = length === undefined ? Number.POSITIVE_INFINITY : first + Math.round(length);
  const skipped = Math.max(first, 1) - 1;
  const taken = end - 1 - skipped;
  if (!(taken > 0 && skipped < text.length)) return "";
  const toEnd = skipped + taken >= text.length;
  const reach = toEnd ? skipped : skipped + taken;
  if (reach > NEAR) {
    countCharacters(reach);
    if (!SURROGATE.test(text.slice(0, reach)))
      return toEnd ? text.slice(skipped) : text.slice(skipped, skipped + taken);
  }
  const from = advance(text, 0, skipped);
  return toEnd ? text.slice(from) : text.slice(from, advance(text, from, taken));
}

function indexOf(text: string, mark: string): number {
  const index = text.indexOf(mark);
  countCharacters(index < 0 ? text.length : index);
  return index;
}

export function substringBefore(text: string, mark: string): string {
  const index = indexOf(text, mark);
  return index < 0 ? "" : text.slice(0, index);
}

export function substringAfter(text: string, mark: string): string {
  const index = indexOf(text, mark);
  return index < 0 ? "" : text.slice(index + mark.length);
}

const UNTIDY = /[\t\r\n]| {2}/;
const SPACES = /[\t\r\n][ \t\r\n]*| [ \t\r\n]+/g;

export function normalizeSpace(text: string): string {
  const start = firstNonSpace(text);
  let end = text.length;
  while (end > start && isSpace(codeAt(text, end - 1))) end--;
  const trimmed = end - start === text.length ? text : text.slice(start, end);
  if (!UNTIDY.test(trimmed)) return trimmed;
  let afterSpace = false;
  return inSlices(trimmed, (slice) => {
    const tidy = (afterSpace ? slice.slice(firstNonSpace(slice)) : slice).replace(SPACES, " ");
    afterSpace = isSpace(codeAt(slice, slice.length - 1));
    return tidy;
  });
}

/** What `translate()` makes of a character: another one, or nothing. */
const DROPPED = -1;
/** `String.fromCharCode` takes its characters as arguments, which have to fit on the stack. */
const CODES_PER_CALL = 4096;

/** The mapping of one `translate()`. */
class Translation {
  readonly from: string;
  readonly to: string;
  private readonly ascii = Array.from({ length: 128 }, (_, code) => code);
  private readonly others = new Map<number, number>();
  private readonly mapsOnlyAscii: boolean;

  constructor(from: string, to: string) {
    this.from = from;
    this.to = to;
    const replacements = to[Symbol.iterator]();
    for (const character of from) {
      const code = character.codePointAt(0) as number;
      const replacement = replacements.next().value?.codePointAt(0) ?? DROPPED;
      if (this.others.has(code)) continue;
      this.others.set(code, replacement);
      if (code < 128) this.ascii[code] = replacement;
    }
    this.mapsOnlyAscii = !/[\u0080-\uffff]/.test(from);
  }

  apply(text: string): string {
    const { ascii, others, mapsOnlyAscii } = this;
    const { length } = text;
    let first = 0;
    for (; first < length; first++) {
      const code = codeAt(text, first);
      if (code >= 128 || ascii[code] !== code) break;
    }
    if (first === length) return text;
    let result = first === 0 ? "" : text.slice(0, first);
    const units: number[] = [];
    for (let index = first; index < length; index++) {
      let code = codeAt(text, index);
      if (code < 128) code = ascii[code];
      else if (!mapsOnlyAscii) {
        if (code >= 0xd800) code = text.codePointAt(index) as number;
        if (code > 0xffff) index++;
        code = others.get(code) ?? code;
      }
      if (code === DROPPED) continue;
      if (code > 0xffff) units.push(0xd7c0 + (code >> 10), 0xdc00 | (code & 0x3ff));
      else units.push(code);
      if (units.length >= CODES_PER_CALL) result += String.fromCharCode(...units.splice(0));
    }
    return units.length === 0 ? result : result + String.fromCharCode(...units);
  }
}

/** A request may choose the alphabets, so longer ones are not kept. */
const MAX_KEPT_ALPHABET = 4096;

/** One call of `translate()`. Its alphabets are usually variables that never change, so it keeps the last mapping. */
export class Translator {
  private last: Translation | null = null;

  translate(text: string, from: string, to: string): string {
    const { last } = this;
    if (text.length >= LONG_STRING) takeStringMemory(text.length);
    if (last !== null && last.from === from && last.to === to) return last.apply(text);
    countCharacters(from.length * CHARACTERS_PER_UNIT);
    if (from.length + to.length > MAX_KEPT_ALPHABET) return new Translation(from, to).apply(text);
    // An alphabet may be a slice, which would keep its whole document alive.
    this.last = new Translation(intern(from), intern(to));
    return this.last.apply(text);
  }
}
