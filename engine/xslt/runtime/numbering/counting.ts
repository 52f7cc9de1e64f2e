import { ROOT } from "../../../xml/names.js";
import type { XmlNode } from "../../../xml/tree.js";
import { previousInDocument } from "../../../xpath/runtime/axes.js";
import type { Run } from "../run.js";

export type Matcher = (node: XmlNode) => boolean;

/** The numbers that one `xsl:number` has found. With them, numbering a whole document takes linear time. */
export type Counts = Map<XmlNode, number>;

export function countsIn(run: Run, slot: number): Counts {
  run.memos[slot] ??= new Map();
  return run.memos[slot] as Counts;
}

/** Counts backwards from `start`, as far as a node that `from` matches or whose number is known. */
function countBack(
  run: Run,
  start: XmlNode,
  count: Matcher | null,
  from: Matcher | null,
  counts: Counts,
  anyLevel: boolean,
): number {
  const counted: XmlNode[] = [];
  let total = 0;
  for (let node: XmlNode | null = start; node !== null; node = anyLevel ? previousInDocument(node) : node.previous) {
    run.tick();
    if (count !== null || node.key === start.key) {
      const known = counts.get(node);
      if (known !== undefined) {
        total = known;
        break;
      }
      if (count === null || count(node)) counted.push(node);
    }
    if (from?.(node)) break;
  }
  for (let index = counted.length - 1; index >= 0; index--) counts.set(counted[index], ++total);
  if (counted[0] !== start) counts.set(start, total);
  return total;
}

/** `level="any"`. A null `count` means the nodes of the same kind and name. */
export function countAny(
  run: Run,
  node: XmlNode,
  count: Matcher | null,
  from: Matcher | null,
  counts: Counts,
): number[] {
  return [countBack(run, node, count, from, counts, true)];
}

/** `level="single"` and `level="multiple"`. As in libxslt, a node that `from` matches is itself left out. */
export function countLevels(
  run: Run,
  node: XmlNode,
  count: Matcher | null,
  from: Matcher | null,
  counts: Counts,
  multiple: boolean,
): number[] {
  const numbers: number[] = [];
  for (let at = node; at.kind !== ROOT && !from?.(at); at = at.parent as XmlNode) {
    if (count === null ? at.key !== node.key : !count(at)) continue;
    numbers.unshift(countBack(run, at, count, null, counts, false));
    if (!multiple) break;
  }
  return numbers;
}
