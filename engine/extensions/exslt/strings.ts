import { elementName } from "../../xml/names.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { stringLength, substring } from "../../xpath/runtime/strings.js";
import type { Value } from "../../xpath/values.js";
import type { Extension, RunServices } from "../contract.js";
import { pure, withRun } from "../define.js";
import { nodesFor } from "../new-nodes.js";
import { decodeUri, encodeUri } from "../uri-escapes.js";
import { GrowingText, rewrite, spendOnText, textWithin } from "../work.js";

const TOKEN = elementName("token");

/** The runs of characters that are not among the delimiters. */
export function* tokensOf(text: string, delimiters = " \t\r\n"): Iterable<string> {
  const stops = new Set(delimiters);
  let start = 0;
  let index = 0;
  for (const character of text) {
    if (stops.has(character)) {
      if (index > start) yield text.slice(start, index);
      start = index + character.length;
    }
    index += character.length;
  }
  if (index > start) yield text.slice(start);
}

const foldAscii = (run: RunServices, text: string) =>
  rewrite(run, text, /[A-Z][ -~]*/g, (letters) => letters.toLowerCase());

/** As in libexslt, empty pieces are dropped, and the separator matches ASCII letters of either case. */
function* piecesOf(run: RunServices, text: string, separator: string): Iterable<string> {
  const mark = foldAscii(run, separator);
  const searched = /[a-z]/.test(mark) ? foldAscii(run, text) : text;
  for (let start = 0; start < text.length; ) {
    const found = searched.indexOf(mark, start);
    const end = found < 0 ? text.length : found;
    if (end > start) yield text.slice(start, end);
    start = end + mark.length;
  }
}

const tokenize = withRun(["string", "string?"], "nodes", ({ run }, text, delimiters) =>
  nodesFor(run, delimiters === "" ? text : tokensOf(text, delimiters), TOKEN),
);

const split = withRun(["string", "string?"], "nodes", ({ run }, text, separator = " ") =>
  nodesFor(run, separator === "" ? text : piecesOf(run, text, separator), TOKEN),
);

const concat = withRun(["nodes"], "string", ({ run }, nodes) => {
  const result = new GrowingText(run);
  for (const node of nodes) result.add(textWithin(run, node));
  return result.text;
});

const padding = withRun(["number", "string?"], "string", ({ run }, length, given) => {
  if (!(length >= 1)) return "";
  const unit = given || " ";
  const unitLength = stringLength(unit);
  const count = Math.floor(length);
  run.checkLength((count / unitLength) * unit.length);
  return unit.repeat(count / unitLength) + substring(unit, 1, count % unitLength);
});

function align(text: string, field: string, alignment?: string): string {
  const length = stringLength(text);
  const spare = stringLength(field) - length;
  if (spare <= 0) return substring(text, 1, length + spare);
  const before = alignment === "right" ? spare : alignment === "center" ? spare >> 1 : 0;
  return substring(field, 1, before) + text + substring(field, before + length + 1);
}

type Substitution = readonly [search: string, replacement: string];

function textsOf(run: RunServices, value: Value): string[] {
  return isNodeSet(value) ? value.map((node) => textWithin(run, node)) : [toText(value)];
}

/** Groups the substitutions by the first code unit of their search strings. In each group the longest comes first. */
function indexSubstitutions(searches: string[], replacements: string[]): Map<number, Substitution[]> {
  const byFirst = new Map<number, Substitution[]>();
  const all = searches.map((search, index): Substitution => [search, replacements[index] ?? ""]);
  for (const substitution of all.sort(([a], [b]) => b.length - a.length)) {
    const first = substitution[0].charCodeAt(0);
    const others = byFirst.get(first);
    if (others === undefined) byFirst.set(first, [substitution]);
    else others.push(substitution);
  }
  return byFirst;
}

/** `indexOf` cannot be interrupted, and may compare the whole search string at each place. */
const SHORT_SEARCH = 64;

/** The usual call has one search string, which `indexOf` finds in a fraction of the time. */
function replaceOne(run: RunServices, text: string, search: string, replacement: string): string {
  const result = new GrowingText(run);
  let start = 0;
  for (let found = text.indexOf(search); found >= 0; found = text.indexOf(search, start)) {
    result.add(text.slice(start, found) + replacement);
    start = found + search.length;
  }
  result.add(text.slice(start));
  return result.text;
}

/** Replaces in one pass from the left, like libexslt. An empty search string matches between unreplaced characters. */
function replaceAll(run: RunServices, text: string, searches: string[], replacements: string[]): string {
  const only = searches.length === 1 ? searches[0] : "";
  if (only !== "" && only.length <= SHORT_SEARCH) return replaceOne(run, text, only, replacements[0] ?? "");
  const byFirst = indexSubstitutions(searches, replacements);
  const between = replacements[searches.indexOf("")] ?? "";
  const result = new GrowingText(run);
  let start = 0;
  let index = 0;
  const matches = ([search]: Substitution) => {
    spendOnText(run, search.length);
    return text.startsWith(search, index);
  };
  while (index < text.length) {
    const found = byFirst.get(text.charCodeAt(index))?.find(matches);
    if (found !== undefined || (between !== "" && index > start)) {
      result.add(text.slice(start, index));
      result.add(found?.[1] ?? between);
      start = index + (found?.[0].length ?? 0);
    }
    index += found?.[0].length ?? ((text.codePointAt(index) as number) > 0xffff ? 2 : 1);
  }
  result.add(text.slice(start));
  return result.text;
}

const replace = withRun(["string", "any", "any"], "nodes", ({ run }, text, searches, replacements) =>
  nodesFor(run, [replaceAll(run, text, textsOf(run, searches), textsOf(run, replacements))]),
);

export const strings: Extension = {
  namespace: "http://exslt.org/strings",
  functions: {
    tokenize,
    split,
    concat,
    padding,
    replace,
    align: pure(["string", "string", "string?"], "string", align),
    "encode-uri": encodeUri,
    "decode-uri": decodeUri,
  },
};
