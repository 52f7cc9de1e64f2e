import type { Block } from "../../../codegen/block.js";
import { type Code, js } from "../../../codegen/code.js";
import { eachInArray } from "../../../xpath/compile/axes.js";
import { RUN, whereOf } from "../../../xpath/compile/context.js";
import { typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import { UNREAD } from "../../../xpath/compile/predicates.js";
import { sortNodes } from "../../runtime/sort.js";
import type { Instruction, Sort, XPath } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { writeOutlined } from "./outline.js";
import { constantText, stringOf } from "./values.js";

function eachOfArray(nodes: Code, context: InstructionContext, visit: (inner: InstructionContext) => void): void {
  eachInArray(context.block, nodes, (node, block, index) => {
    const focus = { node, position: js`(${index} + 1)`, size: js`${nodes}.length` };
    visit(context.withChanges({ block, scope: context.scope.at(node), ...focus }));
  });
}

function sortKey(sort: Sort, nodes: Code, context: InstructionContext): Code {
  const { select, dataType } = sort;
  const values = context.block.snapshot("values", js`[]`);
  const isNumber =
    dataType && constantText(dataType) === "number" && typeOf(select.expression, context.scope) !== "boolean";
  eachOfArray(nodes, context, (inner) => {
    const value = isNumber ? inner.forXPath(select).asNumber(select.expression) : stringOf(select, inner);
    inner.block.add(js`${values}.push(${value})`);
  });
  const [type, order, lang, caseOrder] = [dataType, sort.order, sort.lang, sort.caseOrder].map((attribute) =>
    attribute === undefined ? "" : stringOf(attribute, context),
  );
  return js`{ values: ${values}, dataType: ${type}, order: ${order}, lang: ${lang}, caseOrder: ${caseOrder}, where: ${whereOf(sort)} }`;
}

interface Selection {
  readonly select: XPath;
  readonly sorts: readonly Sort[];
}

/** Writes a loop that puts each selected node in focus. It makes no array unless there is a sort or `needsSize`. */
export function eachSelected(
  { select, sorts }: Selection,
  needsSize: boolean,
  context: InstructionContext,
  visit: (inner: InstructionContext) => void,
  mayRepeatCode = false,
): void {
  const { block, scope } = context;
  const cx = context.forXPath(select);
  if (typeOf(select.expression, scope) === "node") {
    eachNode(select.expression, cx, "ordered", (node, body) => {
      visit(context.withChanges({ block: body, scope: scope.at(node), node, position: js`1`, size: js`1` }));
    });
  } else if (sorts.length > 0 || needsSize) {
    const nodes = block.bind("nodes", cx.asNodes(select.expression));
    const keys = sorts.map((sort) => sortKey(sort, nodes, context));
    eachOfArray(
      keys.length === 0 ? nodes : block.bind("sorted", js`${sortNodes}(${RUN}, ${nodes}, [${keys}])`),
      context,
      visit,
    );
  } else {
    const position = block.mutable("position", 0);
    const each = (node: Code, body: Block): void => {
      body.add(js`${position}++`);
      visit(context.withChanges({ block: body, scope: scope.at(node), node, position, size: UNREAD }));
    };
    eachNode(select.expression, cx, "ordered", each, mayRepeatCode);
  }
}

export function writeForEach(loop: Instruction<"for-each">, context: InstructionContext): void {
  eachSelected(loop, context.scope.unit.linker.needsSize(loop.needs), context, (inner) => {
    writeOutlined(loop.body, inner.withChanges({ rule: js`null` }));
    if (context.isString) inner.block.add(js`${RUN}.checkLength(${context.out}.length)`);
  });
}
