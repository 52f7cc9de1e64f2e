import { takeMemory } from "../../memory.js";
import { XmlDocument, type XmlNode } from "../tree.js";
import { NodeTable } from "./node-table.js";
import { COLUMNS, NEXT, NONE, PARENT } from "./rows.js";

const DROPPED = -1;

/** The row that each row becomes, or `DROPPED`; and how many are left. */
function renumber(table: NodeTable, stripsIn: (parent: XmlNode) => boolean): { rows: Int32Array; count: number } {
  takeMemory(table.count * Int32Array.BYTES_PER_ELEMENT);
  const rows = new Int32Array(table.count);
  let count = 1;
  let parent = NONE;
  let strips = false;
  for (let row = 1; row < table.count; row++) {
    const isBlank = table.isBlankText(row);
    if (isBlank && table.cell(row, PARENT) !== parent) {
      parent = table.cell(row, PARENT);
      strips = stripsIn(table.node(parent));
    }
    rows[row] = isBlank && strips ? DROPPED : count++;
  }
  return { rows, count };
}

/** A copy of a table without the blank text in some elements, for `xsl:strip-space`. Null if there is none to drop. */
export function withoutBlankText(table: NodeTable, stripsIn: (parent: XmlNode) => boolean): XmlDocument | null {
  const { rows, count } = renumber(table, stripsIn);
  if (count === table.count) return null;
  takeMemory(count * COLUMNS * Int32Array.BYTES_PER_ELEMENT);
  const cells = new Int32Array(count * COLUMNS);
  for (let row = 1; row < table.count; row++) {
    if (rows[row] === DROPPED) continue;
    const at = rows[row] * COLUMNS;
    for (let column = 0; column < COLUMNS; column++) cells[at + column] = table.cell(row, column);
    const next = table.cell(row, NEXT);
    cells[at + PARENT] = rows[table.cell(row, PARENT)];
    // Text is never next to text, so the sibling after a dropped one stays.
    cells[at + NEXT] = rows[rows[next] === DROPPED ? table.cell(next, NEXT) : next];
  }
  const copy = new NodeTable(new XmlDocument(table.source), table.source);
  Object.assign(copy, { cells, count, names: table.names, scopes: table.scopes, strings: table.strings });
  const document = copy.finish();
  const { ids, origins, unparsedEntities } = table.document;
  const copyOf = ({ order }: XmlNode) => copy.node(rows[order]);
  document.ids = ids && new Map(Array.from(ids, ([id, element]) => [id, copyOf(element)]));
  document.origins = origins && new Map(Array.from(origins, ([node, origin]) => [copyOf(node), origin]));
  document.unparsedEntities = unparsedEntities;
  return document;
}
