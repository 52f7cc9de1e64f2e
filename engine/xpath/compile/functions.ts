import { type Code, constant, joined, js, type Part } from "../../codegen/code.js";
import { stringValue } from "../../xml/tree.js";
import { textToNumber } from "../convert.js";
import { elementsById, firstOf, isInLanguage, requireNodesOrRoot } from "../runtime/nodes.js";
import {
  normalizeSpace,
  stringLength,
  substring,
  substringAfter,
  substringBefore,
  Translator,
} from "../runtime/strings.js";
import type { Expression } from "../syntax.js";
import { isPath } from "../syntax.js";
import { eachInArray, type Visit } from "./axes.js";
import {
  type Context,
  type FunctionDefinition,
  RUN,
  type StaticType,
  USES_DOCUMENT,
  USES_NODE,
  USES_POSITION,
  USES_SIZE,
  whereOf,
} from "./context.js";
import { isHoisted, isNodeTyped } from "./facts.js";
import { asFirstNode, eachNode, indexedNodes } from "./paths.js";

type Compile = FunctionDefinition["compile"];

function fixed(count: number, type: StaticType, compile: Compile, uses = 0): FunctionDefinition {
  return { arity: [count, count], type, uses, compile };
}

/** A function of one argument, which is the context node if it is left out. */
export function ofContext(type: StaticType, compile: (arg: Expression, cx: Context) => Code): FunctionDefinition {
  return { arity: [0, 1], type, defaultsToContext: true, compile: ([arg], cx) => compile(arg, cx) };
}

/** A string that is about to be scanned, so that a long one counts towards the time limit. */
function scanned(expression: Expression, cx: Context): Code {
  return js`${RUN}.weigh(${cx.asString(expression)})`;
}

function ofTwoStrings(type: StaticType, compile: (text: Code, mark: Code) => Code): FunctionDefinition {
  return fixed(2, type, ([text, mark], cx) => compile(cx.asString(text), cx.asString(mark)));
}

function rounding(method: Code): FunctionDefinition {
  return fixed(1, "number", ([arg], cx) => js`${method}(${cx.asNumber(arg)})`);
}

/** An array of nodes, in which a result tree fragment counts as its root. */
export function nodesOrRoot(arg: Expression, cx: Context): Code {
  return isNodeTyped(arg, cx) ? cx.asNodes(arg) : js`${requireNodesOrRoot}(${cx.asValue(arg)}, ${whereOf(cx)})`;
}

function namePart(field: Code): FunctionDefinition {
  return ofContext("string", (arg, cx) => {
    if (arg.kind === "context") return js`${cx.node}.name.${field}`;
    const node = isNodeTyped(arg, cx) ? asFirstNode(arg, cx) : js`${firstOf}(${nodesOrRoot(arg, cx)})`;
    return js`(${node}?.name.${field} ?? "")`;
  });
}

function count([arg]: readonly Expression[], cx: Context): Code {
  if (!isPath(arg) || isHoisted(arg, cx) || indexedNodes(arg, cx)) return js`${nodesOrRoot(arg, cx)}.length`;
  const total = cx.block.mutable("count", 0);
  eachNode(arg, cx, "distinct", (_node, body) => body.add(js`${total}++`), true);
  return total;
}

function sum([arg]: readonly Expression[], cx: Context): Code {
  const total = cx.block.mutable("sum", 0);
  const add: Visit = (node, body) => body.add(js`${total} += ${textToNumber}(${stringValue}(${node}))`);
  if (isNodeTyped(arg, cx)) eachNode(arg, cx, "ordered", add, true);
  else eachInArray(cx.block, cx.block.bind("nodes", nodesOrRoot(arg, cx)), add);
  return total;
}

function concat(args: readonly Expression[], cx: Context): Code {
  const pieces = args.map((arg) => cx.asString(arg));
  return js`${RUN}.made(${joined(pieces, js`+`)})`;
}

function compileSubstring([text, ...numbers]: readonly Expression[], cx: Context): Code {
  const args: Part[] = [cx.asString(text), ...numbers.map((arg) => cx.asNumber(arg))];
  return js`${substring}(${args})`;
}

function translate([text, from, to]: readonly Expression[], cx: Context): Code {
  const translator = constant(new Translator(), "translator");
  return js`${translator}.translate(${scanned(text, cx)}, ${cx.asString(from)}, ${cx.asString(to)})`;
}

/** The core function library, XPath 1.0 section 4. */
export const CORE_FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.entries<FunctionDefinition>({
    last: fixed(0, "number", (_args, cx) => cx.size, USES_SIZE),
    position: fixed(0, "number", (_args, cx) => cx.position, USES_POSITION),
    count: fixed(1, "number", count),
    id: fixed(1, "nodes", ([arg], cx) => js`${elementsById}(${cx.node}, ${cx.asValue(arg)})`, USES_DOCUMENT),
    "local-name": namePart(js`local`),
    "namespace-uri": namePart(js`uri`),
    name: namePart(js`qualified`),

    string: ofContext("string", (arg, cx) => cx.asString(arg)),
    concat: { arity: [2, Number.POSITIVE_INFINITY], type: "string", compile: concat },
    "starts-with": ofTwoStrings("boolean", (text, mark) => js`${text}.startsWith(${mark})`),
    contains: fixed(2, "boolean", ([text, mark], cx) => js`${scanned(text, cx)}.includes(${cx.asString(mark)})`),
    "substring-before": ofTwoStrings("string", (text, mark) => js`${substringBefore}(${text}, ${mark})`),
    "substring-after": ofTwoStrings("string", (text, mark) => js`${substringAfter}(${text}, ${mark})`),
    substring: { arity: [2, 3], type: "string", compile: compileSubstring },
    "string-length": ofContext("number", (arg, cx) => js`${stringLength}(${scanned(arg, cx)})`),
    "normalize-space": ofContext("string", (arg, cx) => js`${normalizeSpace}(${scanned(arg, cx)})`),
    translate: fixed(3, "string", translate),

    boolean: fixed(1, "boolean", ([arg], cx) => cx.asBoolean(arg)),
    not: fixed(1, "boolean", ([arg], cx) => js`!${cx.asBoolean(arg)}`),
    true: fixed(0, "boolean", () => js`true`),
    false: fixed(0, "boolean", () => js`false`),
    lang: fixed(1, "boolean", ([arg], cx) => js`${isInLanguage}(${cx.node}, ${cx.asString(arg)})`, USES_NODE),

    number: ofContext("number", (arg, cx) => cx.asNumber(arg)),
    sum: fixed(1, "number", sum),
    floor: rounding(js`Math.floor`),
    ceiling: rounding(js`Math.ceil`),
    round: rounding(js`Math.round`),
  }),
);
