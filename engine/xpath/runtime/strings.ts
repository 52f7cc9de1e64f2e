import { inSlices } from "../../encoding/slices.js";
import { countCharacters } from "../../meter.js";
import { codeAt, firstNonSpace, flattened, isBlank, isSpace } from "../../strings.js";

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

/** Walks only as far as it must, so that recursion over a long string, a character at a time, stays linear. */
export function substring(text: string, start: number, length?: number): string {
  const first = Math.round(start);
  const end = length === undefined ? Number.POSITIVE_INFINITY : first + Math.round(length);
  const skipped = Math.max(first, 1) - 1;
  const taken = end - 1 - skipped;
  if (!(taken > 0 && skipped < text.length)) return "";
  const toEnd = skipped + taken >= text.length;
  if ((toEnd ? skipped : skipped + taken) > 24) {
    countCharacters(text.length);
    if (!SURROGATE.test(text)) return toEnd ? text.slice(skipped) : text.slice(skipped, skipped + taken);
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
/** Up to this length a loop is quicker than starting a regular expression. */
const SHORT = 16;

export function normalizeSpace(text: string): string {
  const start = firstNonSpace(text);
  let end = text.length;
  while (end > start && isSpace(codeAt(text, end - 1))) end--;
  const trimmed = end - start === text.length ? text : text.slice(start, end);
  if (end - start <= SHORT) {
    let index = start;
    while (index < end && codeAt(text, index) > 32) index++;
    if (index === end) return trimmed;
  }
  if (!UNTIDY.test(trimmed)) return trimmed;
  let afterSpace = false;
  return inSlices(trimmed, (slice) => {
    const tidy = (afterSpace ? slice.slice(firstNonSpace(slice)) : slice).replace(SPACES, " ");
    afterSpace = isSpace(codeAt(slice, slice.length - 1));
    return tidy;
  });
}

export { isBlank };

/** The mapping of one `translate()`. */
class Translation {
  readonly from: string;
  readonly to: string;
  private readonly ascii: (string | undefined)[] = new Array(128).fill(undefined);
  private readonly others = new Map<number, string>();

  constructor(from: string, to: string) {
    this.from = from;
    this.to = to;
    const replacements = to[Symbol.iterator]();
    for (const character of from) {
      const code = character.codePointAt(0) as number;
      const replacement = replacements.next().value ?? "";
      if (code < 128) this.ascii[code] ??= replacement;
      else if (!this.others.has(code)) this.others.set(code, replacement);
    }
  }

  apply(text: string): string {
    let result = "";
    let copied = 0;
    for (let index = 0; index < text.length; index++) {
      let code = codeAt(text, index);
      if (code >= 0xd800) code = text.codePointAt(index) as number;
      const replacement = code < 128 ? this.ascii[code] : this.others.get(code);
      if (replacement !== undefined) result += copied < index ? text.slice(copied, index) + replacement : replacement;
      if (code > 0xffff) index++;
      if (replacement !== undefined) copied = index + 1;
    }
    return copied === 0 ? text : result + text.slice(copied);
  }
}

/** One call of `translate()`. Its alphabets are usually variables that never change, so it keeps the last mapping. */
export class Translator {
  private last: Translation | null = null;

  translate(text: string, from: string, to: string): string {
    if (this.last === null || this.last.from !== from || this.last.to !== to) this.last = new Translation(from, to);
    const { last } = this;
    return text.length < 1024 ? last.apply(text) : inSlices(text, (slice) => flattened(last.apply(slice)));
  }
}
