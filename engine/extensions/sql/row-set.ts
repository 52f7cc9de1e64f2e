import { attributeName, elementName } from "../../xml/names.js";
import { replaceForbidden } from "../../xml/syntax/characters.js";
import type { XmlNode } from "../../xml/tree.js";
import { numberToText } from "../../xpath/convert.js";
import type { RunServices } from "../contract.js";
import { NewNodes } from "../new-nodes.js";
import type { Changes, Rows, SqlValue } from "./driver.js";

const LABEL = attributeName("column-label");
const NULL = attributeName("null");
const ROW = elementName("row");
const COL = elementName("col");

function textOf(value: NonNullable<SqlValue>): string {
  return typeof value === "number" ? numberToText(value) : replaceForbidden(String(value));
}

function start(tree: NewNodes, name: string, attributes: Record<string, SqlValue | undefined>): void {
  tree.builder.startElement(elementName(name));
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== null) tree.attribute(attributeName(key), textOf(value));
  }
}

function addRows(tree: NewNodes, { columns, rows }: Rows): void {
  const { builder } = tree;
  for (const { label, name = label, table, type } of columns) {
    const facts = { "column-label": label, "column-name": name, "table-name": table, "column-type-name": type };
    start(tree, "column-header", facts);
    builder.endElement();
  }
  const labels = columns.map(({ label }) => textOf(label));
  for (const row of rows) {
    builder.startElement(ROW);
    row.forEach((value, index) => {
      const text = value === null ? "" : textOf(value);
      tree.charge(text);
      builder.startElement(COL);
      tree.attribute(LABEL, labels[index]);
      if (value === null) tree.attribute(NULL, "true");
      builder.text(text);
      builder.endElement();
    });
    builder.endElement();
  }
}

/** The root of Xalan's document for a result: a `row-set` of `column-header` and `row` elements. */
export function rowSet(run: RunServices, result: Rows | Changes): XmlNode {
  const tree = new NewNodes(run);
  if ("rows" in result) {
    start(tree, "row-set", {});
    addRows(tree, result);
  } else start(tree, "row-set", { "update-count": result.changes, "last-insert-id": result.lastInsertId });
  tree.builder.endElement();
  return tree.builder.finish().root;
}
