import { Block } from "../../../codegen/block.js";
import { type Code, constant, Identifier, js } from "../../../codegen/code.js";
import type { ArgumentType, ExtensionElement, ExtensionFunction } from "../../../extensions/contract.js";
import {
  type Context,
  type FunctionDefinition,
  RUN,
  USES_CURRENT,
  USES_FOCUS,
  USES_LOCAL,
  USES_RUN,
  VOLATILE,
  whereOf,
} from "../../../xpath/compile/context.js";
import { valueFrom } from "../../../xpath/compile/conversions.js";
import { XPathContext } from "../../../xpath/compile/expressions.js";
import { nodesOrRoot } from "../../../xpath/compile/functions.js";
import type { Expression } from "../../../xpath/syntax.js";
import { BoundFunction, Call, runElement } from "../../runtime/extension-calls.js";
import type { Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { localsOf, scopeOf } from "../scope.js";

export function arityOf({ args }: ExtensionFunction): [fewest: number, most: number] {
  const fewest = args.filter((declared) => !/[?.]$/.test(declared)).length;
  return [fewest, args.at(-1)?.endsWith("...") ? Number.POSITIVE_INFINITY : args.length];
}

export function readsFocus({ args, context, evaluates, ignoresFocus }: ExtensionFunction): boolean {
  return (
    evaluates === true ||
    (context === true && !ignoresFocus) ||
    args.some((declared) => declared.startsWith("deferred"))
  );
}

function deferred(expression: Expression, cx: Context): Code {
  const [node, position, size] = ["node", "position", "size"].map((hint) => new Identifier(hint));
  // It may be called after the loops around it have moved on.
  const usual = cx.block.snapshot("focus", js`{ node: ${cx.node}, position: ${cx.position}, size: ${cx.size} }`);
  const block = new Block();
  const inner = new XPathContext(block, scopeOf(cx).inClosure(), cx.where, node, position, size);
  block.add(js`${RUN}.spend(1)`);
  block.add(js`return ${inner.asValue(expression)}`);
  return js`({ node: ${node}, position: ${position}, size: ${size} } = ${usual}) => ${block}`;
}

const CONVERSIONS: Readonly<Record<ArgumentType, (expression: Expression, cx: Context) => Code>> = {
  string: (expression, cx) => cx.asString(expression),
  number: (expression, cx) => cx.asNumber(expression),
  boolean: (expression, cx) => cx.asBoolean(expression),
  nodes: nodesOrRoot,
  any: (expression, cx) => cx.asValue(expression),
  deferred,
};

function contextOf(cx: Context, withLocals: boolean): Code {
  const scope = scopeOf(cx);
  const { current, unit } = scope;
  const entries = withLocals ? localsOf(scope).map((local) => js`[${local.name}, ${valueFrom(local)}]`) : [];
  const visible = entries.length > 0 ? js`new Map([${entries}])` : null;
  return js`new ${Call}(${RUN}, ${whereOf(cx)}, ${cx.node}, ${cx.position}, ${cx.size}, ${current}, ${unit.depth}, ${visible})`;
}

export function extensionDefinition(extension: ExtensionFunction, written: string): FunctionDefinition {
  const { args: declared, returns, pure, evaluates = false } = extension;
  const takesContext = evaluates || extension.context === true;
  const surroundings = (readsFocus(extension) ? USES_FOCUS : 0) | (evaluates ? USES_LOCAL | USES_CURRENT : 0);
  return {
    arity: arityOf(extension),
    type: returns,
    uses: surroundings | (takesContext ? USES_RUN : 0) | (pure ? 0 : VOLATILE),
    compile(args, cx) {
      const values = args.map((arg, index) => {
        const type = declared[Math.min(index, declared.length - 1)].replace(/[?.]+$/, "") as ArgumentType;
        return CONVERSIONS[type](arg, cx);
      });
      if (takesContext) values.unshift(contextOf(cx, evaluates));
      const call = js`${constant(new BoundFunction(extension, written, cx.where), "extension")}.call(${RUN}, [${values}])`;
      // Effects must happen in the order in which they are written, and even if their value is not needed.
      return pure ? call : cx.block.snapshot("outcome", call);
    },
  };
}

export function writeExtensionElement(instruction: Instruction<"extension">, context: InstructionContext): void {
  const { uri, local } = instruction.element.name;
  const definition = context.scope.unit.linker.library.element(uri, local) as ExtensionElement;
  const attributes = [...instruction.attributes].map(
    ([name, value]) => js`[${name}, ${context.forXPath(value).asValue(value.expression)}]`,
  );
  const out = new Identifier("content");
  const block = new Block();
  context.withChanges({ block, out, scope: context.scope.inClosure() }).writeBody(instruction.body);
  const content = context.block.snapshot("writeContent", js`(${out}) => ${block}`);
  const parts = js`{ out: ${context.out}, attributes: new Map([${attributes}]), content: ${content} }`;
  const call = contextOf(context.forXPath(instruction), true);
  context.block.add(js`${runElement}(${constant(definition, "element")}, ${whereOf(instruction)}, ${call}, ${parts})`);
}
