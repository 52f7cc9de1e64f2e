import type { StatementResult } from "../../database/client.js";
import type { Column, Row, SqlValue } from "../../database/protocol.js";
import { attributeName, elementName } from "../../xml/names.js";
import type { XmlNode } from "../../xml/tree.js";
import { numberToText } from "../../xpath/convert.js";
import type { RunServices } from "../contract.js";
import { NewNodes } from "../new-nodes.js";
import { asXmlText } from "../work.js";

const LABEL = attributeName("column-label");
const NULL = attributeName("null");
const ROW = elementName("row");
const COL = elementName("col");

function textOf(tree: NewNodes, value: NonNullable<SqlValue>): string {
  return typeof value === "number" ? numberToText(value) : asXmlText(tree.run, String(value));
}

function start(tree: NewNodes, name: string, attributes: Record<string, SqlValue | undefined>): void {
  tree.start(elementName(name));
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== null) tree.attribute(attributeName(key), textOf(tree, value));
  }
}

function addRows(tree: NewNodes, columns: readonly Column[], rows: readonly Row[]): void {
  for (const { label, name = label, table, type } of columns) {
    const facts = { "column-label": label, "column-name": name, "table-name": table, "column-type-name": type };
    start(tree, "column-header", facts);
    tree.end();
  }
  const labels = columns.map(({ label }) => textOf(tree, label));
  for (const row of rows) {
    tree.start(ROW);
    row.forEach((value, index) => {
      tree.start(COL);
      tree.attribute(LABEL, labels[index]);
      if (value === null) tree.attribute(NULL, "true");
      tree.end(value === null ? "" : textOf(tree, value));
    });
    tree.end();
  }
}

/** The root of a result's document: Xalan's `row-set` of `column-header` and `row` elements, or else an `error`. */
export function resultDocument(run: RunServices, { rows, summary }: StatementResult): XmlNode {
  const tree = new NewNodes(run);
  if ("constraint" in summary) {
    start(tree, "error", { kind: summary.constraint, column: summary.column });
    tree.text(textOf(tree, summary.message));
  } else if ("columns" in summary) {
    start(tree, "row-set", {});
    addRows(tree, summary.columns, rows);
  } else start(tree, "row-set", { "update-count": summary.changes, "last-insert-id": summary.lastInsertId });
  tree.end();
  return tree.finish();
}
