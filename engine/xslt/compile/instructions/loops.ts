import type { Block } from "../../../codegen/block.js";
import { type Code, js } from "../../../codegen/code.js";
import { eachInArray } from "../../../xpath/compile/axes.js";
import { RUN, siteOf } from "../../../xpath/compile/context.js";
import { asNodes, asNumber } from "../../../xpath/compile/expressions.js";
import { typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import { UNREAD } from "../../../xpath/compile/predicates.js";
import { sortNodes } from "../../runtime/sort.js";
import type { Instruction, Sort, XPath } from "../../syntax.js";
import { contextAt, type InstructionContext, withChanges } from "../scope.js";
import { writeBody } from "./index.js";
import { constantText } from "./nodes.js";
import { stringOf } from "./values.js";

function eachOfArray(nodes: Code, place: InstructionContext, visit: (inner: InstructionContext) => void): void {
  eachInArray(place.block, nodes, (node, block, index) => {
    const focus = { node, position: js`(${index} + 1)`, size: js`${nodes}.length` };
    visit(withChanges(place, { block, scope: place.scope.at(node), ...focus }));
  });
}

function sortKey(sort: Sort, nodes: Code, place: InstructionContext): Code {
  const { select, dataType } = sort;
  const values = place.block.snapshot("values", js`[]`);
  const isNumber =
    dataType && constantText(dataType) === "number" && typeOf(select.expression, place.scope) !== "boolean";
  eachOfArray(nodes, place, (inner) => {
    const value = isNumber ? asNumber(select.expression, contextAt(inner, select)) : stringOf(select, inner);
    inner.block.add(js`${values}.push(${value})`);
  });
  const [type, order, lang, caseOrder] = [dataType, sort.order, sort.lang, sort.caseOrder].map((attribute) =>
    attribute === undefined ? "" : stringOf(attribute, place),
  );
  return js`{ values: ${values}, dataType: ${type}, order: ${order}, lang: ${lang}, caseOrder: ${caseOrder}, site: ${siteOf(sort)} }`;
}

interface Selection {
  readonly select: XPath;
  readonly sorts: readonly Sort[];
}

/** Writes a loop that puts each selected node in focus. It makes no array unless there is a sort or `needsSize`. */
export function eachSelected(
  { select, sorts }: Selection,
  needsSize: boolean,
  place: InstructionContext,
  visit: (inner: InstructionContext) => void,
  mayRepeatCode = false,
): void {
  const { block, scope } = place;
  const cx = contextAt(place, select);
  if (typeOf(select.expression, scope) === "node") {
    eachNode(select.expression, cx, "ordered", (node, body) => {
      visit(withChanges(place, { block: body, scope: scope.at(node), node, position: js`1`, size: js`1` }));
    });
  } else if (sorts.length > 0 || needsSize) {
    const nodes = block.bind("nodes", asNodes(select.expression, cx));
    const keys = sorts.map((sort) => sortKey(sort, nodes, place));
    eachOfArray(
      keys.length === 0 ? nodes : block.bind("sorted", js`${sortNodes}(${RUN}, ${nodes}, [${keys}])`),
      place,
      visit,
    );
  } else {
    const position = block.mutable("position", 0);
    const each = (node: Code, body: Block): void => {
      body.add(js`${position}++`);
      visit(withChanges(place, { block: body, scope: scope.at(node), node, position, size: UNREAD }));
    };
    eachNode(select.expression, cx, "ordered", each, mayRepeatCode);
  }
}

export function writeForEach(loop: Instruction<"for-each">, place: InstructionContext): void {
  eachSelected(loop, place.scope.unit.linker.needsSize(loop.needs), place, (inner) => {
    writeBody(loop.body, withChanges(inner, { rule: js`null` }));
    if (place.isString) inner.block.add(js`${RUN}.checkLength(${place.out}.length)`);
  });
}
