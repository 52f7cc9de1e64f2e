import { inSlices } from "../../encoding/slices.js";
import { codeAt, intern } from "../../strings.js";
import type { XmlNode } from "../../xml/tree.js";
import { textToNumber } from "../../xpath/convert.js";
import { takeArrayMemory } from "../../xpath/node-sets.js";

import type { SourcePosition } from "../../xpath/source-position.js";
import type { Run } from "./run.js";

/** One `xsl:sort`: a value for each node, and its attributes, which are "" if absent. */
export interface SortKey {
  readonly values: readonly string[] | readonly number[];
  readonly dataType: string;
  readonly order: string;
  readonly lang: string;
  readonly caseOrder: string;
  readonly where: SourcePosition;
}

/** A request may choose `lang`, so only so many are kept. */
const MAX_COLLATORS = 100;
const MAX_LANG_LENGTH = 100;
const collators = new Map<string, Intl.Collator | undefined>();

function collatorFor(lang: string, caseFirst: "upper" | "lower"): Intl.Collator | undefined {
  const key = `${caseFirst} ${lang}`;
  if (!collators.has(key)) {
    if (collators.size >= MAX_COLLATORS) collators.clear();
    let collator: Intl.Collator | undefined;
    try {
      // The second locale keeps an unknown one from meaning that of the machine.
      collator = new Intl.Collator([lang.replaceAll("_", "-").replace(/\..*/, ""), "en"], { caseFirst });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    collators.set(intern(key), collator);
  }
  return collators.get(key);
}

const HIGH_UNITS = /[\ud800-\uffff]/g;

/** Moves surrogates above the other units, so that comparing units compares code points. */
function inCodePointOrder(text: string): string {
  const moved = (unit: string) => String.fromCharCode(codeAt(unit, 0) + (unit < "\ue000" ? 0x2000 : -0x800));
  return inSlices(text, (slice) => slice.replace(HIGH_UNITS, moved));
}

/** Gives each text its rank among the distinct ones. Each is compared less often, and the main sort is numeric. */
function ranked(texts: readonly string[], collator: Intl.Collator | undefined): number[] {
  const ranks = new Map<string, number>();
  for (const text of texts) ranks.set(text, 0);
  const distinct = [...ranks.keys()];
  if (collator !== undefined) distinct.sort(collator.compare);
  else if (distinct.some((text) => text.search(HIGH_UNITS) >= 0)) {
    const keys = new Map(distinct.map((text) => [text, inCodePointOrder(text)]));
    distinct.sort((a, b) => ((keys.get(a) as string) < (keys.get(b) as string) ? -1 : 1));
  } else distinct.sort();
  let rank = 0;
  distinct.forEach((text, index) => {
    if (index > 0 && collator?.compare(distinct[index - 1], text) !== 0) rank++;
    ranks.set(text, rank);
  });
  return texts.map((text) => ranks.get(text) as number);
}

/** NaN comes before every number. */
function numeric(value: string | number): number {
  const number = typeof value === "number" ? value : textToNumber(value);
  return Number.isNaN(number) ? Number.NEGATIVE_INFINITY : Math.max(number, -Number.MAX_VALUE);
}

/** Whether an attribute has the second of its two values. Any third one is ignored with a warning. */
function isOtherValue(
  run: Run,
  where: SourcePosition,
  name: string,
  value: string,
  usual: string,
  other: string,
): boolean {
  if (value !== "" && value !== usual && value !== other) {
    run.warnOnce(where, `${name}="${value}" is ignored: it must be ${usual} or ${other}`);
  }
  return value === other;
}

function columnOf(run: Run, { values, dataType, order, lang, caseOrder, where }: SortKey): number[] {
  run.spend(values.length * 8);
  const { sortLocale } = run.options;
  const locale = lang.slice(0, MAX_LANG_LENGTH) || sortLocale;
  isOtherValue(run, where, "case-order", caseOrder, "upper-first", "lower-first");
  // Browsers put upper case first, and the C library's locales lower case.
  const upperFirst = caseOrder === "upper-first" || (caseOrder !== "lower-first" && sortLocale !== undefined);
  const column = isOtherValue(run, where, "data-type", dataType, "text", "number")
    ? values.map(numeric)
    : ranked(values as string[], locale ? collatorFor(locale, upperFirst ? "upper" : "lower") : undefined);
  if (isOtherValue(run, where, "order", order, "ascending", "descending")) {
    for (let index = 0; index < column.length; index++) column[index] = -column[index];
  }
  return column;
}

/** A stable merge sort of indexes by their numbers. With no comparison callback, it beats the built-in one. */
function sortedBy(column: readonly number[], indexes: number[], run: Run): number[] {
  const { length } = indexes;
  let from = indexes;
  let to = indexes.slice();
  for (let width = 1; width < length; width *= 2) {
    run.spend(length >> 2);
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(start + width, length);
      const end = Math.min(middle + width, length);
      let left = start;
      let right = middle;
      for (let at = start; at < end; at++) {
        const takesLeft = left < middle && (right >= end || column[from[left]] <= column[from[right]]);
        to[at] = takesLeft ? from[left++] : from[right++];
      }
    }
    const merged = to;
    to = from;
    from = merged;
  }
  return from;
}

/** A sort key needs about this many arrays as long as the list, with its table of distinct texts. */
const ARRAYS_PER_KEY = 8;

export function sortNodes(run: Run, nodes: readonly XmlNode[], keys: readonly SortKey[]): readonly XmlNode[] {
  if (nodes.length < 2) return nodes;
  takeArrayMemory(nodes.length * ARRAYS_PER_KEY * keys.length);
  let indexes = nodes.map((_node, index) => index);
  for (let key = keys.length - 1; key >= 0; key--) indexes = sortedBy(columnOf(run, keys[key]), indexes, run);
  return indexes.map((index) => nodes[index]);
}
