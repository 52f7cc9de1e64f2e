import { ATTRIBUTE, ELEMENT, TEXT } from "../../xml/names.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { ANY_NODE, CONTEXT, step } from "../../xpath/syntax.js";
import { nameFor } from "../runtime/computed-names.js";
import { type Binding, type Body, calleeOf, type Instruction, type Sort, type XPath } from "../syntax.js";
import {
  optionalExpression,
  optionalTemplate,
  readAttributeSets,
  readFlag,
  readMode,
  readName,
  required,
  requiredExpression,
  requiredTemplate,
} from "./attributes.js";
import { readBinding, readBody, readContent, refuseContent, significant, significantChildren } from "./body.js";
import { readLiteral, readUnknown } from "./other-elements.js";
import { readPattern } from "./patterns.js";
import {
  type InstructionReader,
  isXslt,
  type Locals,
  newNeeds,
  type StaticContext,
  tolerate,
  withSpaceOf,
} from "./reading.js";
import { checkAttributes } from "./unknown-names.js";
import { isXsltInstruction, XSLT_ELEMENTS } from "./vocabulary.js";

type Read = (
  element: XmlNode,
  where: SourcePosition,
  context: StaticContext,
  locals: Locals | null,
) => Instruction | undefined;

const CHILDREN = step(CONTEXT, "child", ANY_NODE);
const USE_SETS = "@use-attribute-sets";
const DISABLE_ESCAPING = "@disable-output-escaping";

function notAllowed(child: XmlNode, parent: XmlNode): string {
  return `${child.kind === TEXT ? "text" : child.name.qualified} is not allowed at this place in ${parent.name.qualified}`;
}

/** Reports a child of `xsl:call-template` or `xsl:apply-templates` that is neither an argument nor a sort key. */
function reportStray(child: XmlNode, parent: XmlNode, context: StaticContext): void {
  const { local } = child.name;
  const cause = notAllowed(child, parent);
  if (isXslt(child, "param")) tolerate(child, cause, context, ' Did you mean "xsl:with-param"?');
  else if (isXslt(child) && XSLT_ELEMENTS.has(local) && !isXsltInstruction(local)) context.reader.error(child, cause);
  else context.reader.warn(child, `${cause}, and is ignored`);
}

function failsIfReached(element: XmlNode, reason: string, { reader }: StaticContext): Instruction {
  reader.warn(element, reason);
  return { kind: "failure", where: SourcePosition.of(element), reason };
}

/** Reads the name of `xsl:element` or `xsl:attribute`. A constant name is checked at once. */
function readComputedName(kind: typeof ELEMENT | typeof ATTRIBUTE, element: XmlNode, context: StaticContext) {
  const name = requiredTemplate(element, "@name", context);
  const namespace = optionalTemplate(element, "@namespace", context);
  const made = name.expression.kind === "string" && nameFor(kind, name.expression.value, namespace && "", name.where);
  if (typeof made === "string") context.reader.error(name.where.node as XmlNode, made);
  return { name, namespace };
}

function readSort(element: XmlNode, outer: StaticContext): Sort {
  const where = SourcePosition.of(element);
  checkAttributes(element, outer.reader);
  refuseContent(element, outer);
  return {
    where,
    select: optionalExpression(element, "@select", { ...outer, needs: newNeeds() }) ?? { expression: CONTEXT, where },
    dataType: optionalTemplate(element, "@data-type", outer),
    order: optionalTemplate(element, "@order", outer),
    lang: optionalTemplate(element, "@lang", outer),
    caseOrder: optionalTemplate(element, "@case-order", outer),
  };
}

/** The `xsl:with-param` children, and any `xsl:sort` if `sorts` is there to take them. */
function readArguments(element: XmlNode, context: StaticContext, locals: Locals | null, sorts?: Sort[]): Binding[] {
  const args: Binding[] = [];
  for (const child of significantChildren(element)) {
    if (isXslt(child, "with-param")) args.push(readBinding(child, context, locals));
    else if (sorts !== undefined && isXslt(child, "sort")) sorts.push(readSort(child, context));
    else reportStray(child, element, context);
  }
  return args;
}

/** As in libxslt, the branches end at the first child that is out of place. */
const readChoose: Read = (element, where, context, locals) => {
  const branches: { test: XPath; body: Body }[] = [];
  const content = (branch: XmlNode) => {
    checkAttributes(branch, context.reader);
    return readContent(branch, withSpaceOf(branch, context), locals);
  };
  let child = significant(element.firstChild);
  for (; child !== null && isXslt(child, "when"); child = significant(child.next)) {
    branches.push({ test: requiredExpression(child, "@test", context), body: content(child) });
  }
  if (branches.length === 0) return failsIfReached(element, "xsl:choose must start with xsl:when", context);
  const otherwise = child !== null && isXslt(child, "otherwise") ? child : null;
  const stray = otherwise === null ? child : significant(otherwise.next);
  if (stray !== null) context.reader.warn(stray, `${notAllowed(stray, element)}; it and what follows are ignored`);
  return { kind: "choose", where, branches, otherwise: otherwise === null ? [] : content(otherwise) };
};

const readForEach: Read = (element, where, context, locals) => {
  const select = requiredExpression(element, "@select", context);
  const sorts: Sort[] = [];
  let rest = element.firstChild;
  for (let child = significant(rest); child !== null && isXslt(child, "sort"); child = significant(rest)) {
    sorts.push(readSort(child, context));
    rest = child.next;
  }
  const needs = newNeeds();
  return { kind: "for-each", where, select, sorts, needs, body: readBody(rest, { ...context, needs }, locals) };
};

const readText: Read = (element, where, context) => {
  let value = "";
  for (let child = element.firstChild; child !== null; child = child.next) {
    if (child.kind === TEXT) value += child.value;
    else if (child.kind === ELEMENT) context.reader.error(child, notAllowed(child, element));
  }
  if (value === "") return undefined;
  return { kind: "text", where, value, raw: readFlag(element, DISABLE_ESCAPING, context, false) === true };
};

const readNumber: Read = (element, where, context) => {
  const level = attributeNode(element, "@level");
  const known = (["single", "multiple", "any"] as const).find((name) => name === (level?.value ?? "single"));
  if (known === undefined) context.reader.warn(level as XmlNode, 'expected "single", "multiple" or "any"');
  const [count, from] = ["@count", "@from"].map((key) => {
    const attribute = attributeNode(element, key);
    return attribute === null ? undefined : readPattern(attribute, context);
  });
  return {
    kind: "number",
    where,
    level: known ?? "single",
    count,
    from,
    value: optionalExpression(element, "@value", context),
    format: optionalTemplate(element, "@format", context),
    groupingSeparator: optionalTemplate(element, "@grouping-separator", context),
    groupingSize: optionalTemplate(element, "@grouping-size", context),
  };
};

/** libxslt writes any name as it is, so a name such as `php echo` holds the start of the content too. */
const readProcessingInstruction: Read = (element, where, context, locals) => {
  const name = requiredTemplate(element, "@name", context);
  const body = readContent(element, context, locals);
  const spaced = name.expression.kind === "string" ? /^(\S+)\s+(.*)$/s.exec(name.expression.value) : null;
  if (spaced === null || context.reader.compatibility === undefined) {
    return { kind: "processing-instruction", where, name, body };
  }
  context.reader.warn(element, "the name of a processing instruction cannot hold a space");
  const target: XPath = { expression: { kind: "string", value: spaced[1] }, where: name.where };
  const start: Instruction = { kind: "text", where, value: body.length > 0 ? `${spaced[2]} ` : spaced[2], raw: false };
  return { kind: "processing-instruction", where, name: target, body: [start, ...body] };
};

const READERS = new Map<string, Read>(
  Object.entries<Read>({
    text: readText,
    choose: readChoose,
    "for-each": readForEach,
    number: readNumber,
    fallback: () => undefined,
    if(element, where, context, locals) {
      const test = requiredExpression(element, "@test", context);
      return {
        kind: "choose",
        where,
        branches: [{ test, body: readContent(element, context, locals) }],
        otherwise: [],
      };
    },
    "value-of": (element, where, context) => ({
      kind: "value-of",
      where,
      select: requiredExpression(element, "@select", context),
      raw: readFlag(element, DISABLE_ESCAPING, context, false) === true,
    }),
    "copy-of": (element, where, context) => ({
      kind: "copy-of",
      where,
      select: requiredExpression(element, "@select", context),
    }),
    copy: (element, where, context, locals) => ({
      kind: "copy",
      where,
      attributeSets: readAttributeSets(attributeNode(element, USE_SETS), context),
      body: readContent(element, context, locals),
    }),
    element: (element, where, context, locals) => ({
      kind: "element",
      where,
      ...readComputedName(ELEMENT, element, context),
      attributeSets: readAttributeSets(attributeNode(element, USE_SETS), context),
      body: readContent(element, context, locals),
    }),
    attribute: (element, where, context, locals) => ({
      kind: "attribute",
      where,
      ...readComputedName(ATTRIBUTE, element, context),
      body: readContent(element, context, locals),
    }),
    comment: (element, where, context, locals) => ({
      kind: "comment",
      where,
      body: readContent(element, context, locals),
    }),
    "processing-instruction": readProcessingInstruction,
    message(element, where, context, locals) {
      context.reader.effects++;
      const terminate = readFlag(element, "@terminate", context, true) === true;
      return { kind: "message", where, terminate, body: readContent(element, context, locals) };
    },
    "apply-templates"(element, where, context, locals) {
      const select = optionalExpression(element, "@select", context) ?? { expression: CHILDREN, where };
      const sorts: Sort[] = [];
      const args = readArguments(element, context, locals, sorts);
      return { kind: "apply-templates", where, select, mode: readMode(element, context), sorts, args };
    },
    "apply-imports"(element, where, context, locals) {
      readContent(element, context, locals);
      context.needs.rule = true;
      return { kind: "apply-imports", where };
    },
    "call-template"(element, where, context, locals) {
      const name = readName(required(element, "@name", context), context);
      context.needs.callees.push(calleeOf("template", name));
      return { kind: "call-template", where, name, args: readArguments(element, context, locals) };
    },
  }),
);

export const readInstruction: InstructionReader = (element, context, locals) => {
  if (!isXslt(element)) return readLiteral(element, context, locals);
  const read = READERS.get(element.name.local);
  if (read === undefined) return readUnknown(element, context, locals);
  checkAttributes(element, context.reader);
  return read(element, SourcePosition.of(element), context, locals);
};
