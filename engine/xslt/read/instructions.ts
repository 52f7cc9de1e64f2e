import { ATTRIBUTE, ELEMENT, TEXT, XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, attributesOf, childrenOf, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { ANY_NODE, CONTEXT, step } from "../../xpath/syntax.js";
import { FUNCTIONS_NAMESPACE } from "../extension-library.js";
import { nameFor } from "../runtime/computed-names.js";
import { type Binding, type Body, calleeOf, type Instruction, type Sort, type XPath } from "../syntax.js";
import {
  LATER_VERSIONS,
  optionalExpression,
  optionalTemplate,
  readAttributeSets,
  readExpression,
  readFlag,
  readMode,
  readName,
  readTemplate,
  required,
  requiredExpression,
  requiredTemplate,
} from "./attributes.js";
import {
  type Locals,
  readBinding,
  readBody,
  readContent,
  readValue,
  refuseContent,
  significant,
  significantChildren,
} from "./body.js";
import { readPattern } from "./patterns.js";
import { isXslt, newNeeds, type Surroundings, withSettingsOf, withSpaceOf, words } from "./reading.js";

type Read = (
  element: XmlNode,
  site: SourcePosition,
  around: Surroundings,
  locals: Locals | null,
) => Instruction | undefined;

const CHILDREN = step(CONTEXT, "child", ANY_NODE);
const USE_SETS = "@use-attribute-sets";
const DISABLE_ESCAPING = "@disable-output-escaping";

function notAllowed(child: XmlNode, parent: XmlNode): string {
  return `${child.kind === TEXT ? "text" : child.name.qualified} is not allowed at this place in ${parent.name.qualified}`;
}

function misplaced(child: XmlNode, parent: XmlNode, { reader }: Surroundings): void {
  reader.fault(child, notAllowed(child, parent));
}

function ignored(child: XmlNode, parent: XmlNode, { reader }: Surroundings): void {
  reader.warn(child, `${notAllowed(child, parent)}, and is ignored`);
}

function failsIfReached(element: XmlNode, reason: string, { reader }: Surroundings): Instruction {
  reader.warn(element, reason);
  return { kind: "failure", site: SourcePosition.of(element), reason };
}

/** A constant name is checked at once. */
function readComputedName(kind: typeof ELEMENT | typeof ATTRIBUTE, element: XmlNode, around: Surroundings) {
  const name = requiredTemplate(element, "@name", around);
  const namespace = optionalTemplate(element, "@namespace", around);
  const made = name.expression.kind === "string" && nameFor(kind, name.expression.value, namespace && "", name.site);
  if (typeof made === "string") around.reader.fault(name.site.node as XmlNode, made);
  return { name, namespace };
}

function readSort(element: XmlNode, outer: Surroundings): Sort {
  const site = SourcePosition.of(element);
  refuseContent(element, outer);
  return {
    site,
    select: optionalExpression(element, "@select", { ...outer, needs: newNeeds() }) ?? { expression: CONTEXT, site },
    dataType: optionalTemplate(element, "@data-type", outer),
    order: optionalTemplate(element, "@order", outer),
    lang: optionalTemplate(element, "@lang", outer),
    caseOrder: optionalTemplate(element, "@case-order", outer),
  };
}

/** The `xsl:with-param` children, and any `xsl:sort` if `sorts` is there to take them. */
function readArguments(element: XmlNode, around: Surroundings, locals: Locals | null, sorts?: Sort[]): Binding[] {
  const args: Binding[] = [];
  for (const child of significantChildren(element)) {
    if (isXslt(child, "with-param")) args.push(readBinding(child, around, locals));
    else if (sorts !== undefined && isXslt(child, "sort")) sorts.push(readSort(child, around));
    else if (isXslt(child) && PLACES.has(child.name.local)) misplaced(child, element, around);
    else ignored(child, element, around);
  }
  return args;
}

/** As in libxslt, the branches end at the first child that is out of place. */
const readChoose: Read = (element, site, around, locals) => {
  const branches: { test: XPath; body: Body }[] = [];
  const content = (child: XmlNode) => readContent(child, withSpaceOf(child, around), locals);
  let child = significant(element.firstChild);
  for (; child !== null && isXslt(child, "when"); child = significant(child.next)) {
    branches.push({ test: requiredExpression(child, "@test", around), body: content(child) });
  }
  if (branches.length === 0) return failsIfReached(element, "xsl:choose must start with xsl:when", around);
  const otherwise = child !== null && isXslt(child, "otherwise") ? child : null;
  const stray = otherwise === null ? child : significant(otherwise.next);
  if (stray !== null) around.reader.warn(stray, `${notAllowed(stray, element)}; it and what follows are ignored`);
  return { kind: "choose", site, branches, otherwise: otherwise === null ? [] : content(otherwise) };
};

const readForEach: Read = (element, site, around, locals) => {
  const select = requiredExpression(element, "@select", around);
  const sorts: Sort[] = [];
  let rest = element.firstChild;
  for (let child = significant(rest); child !== null && isXslt(child, "sort"); child = significant(rest)) {
    sorts.push(readSort(child, around));
    rest = child.next;
  }
  const needs = newNeeds();
  return { kind: "for-each", site, select, sorts, needs, body: readBody(rest, { ...around, needs }, locals) };
};

const readText: Read = (element, site, around) => {
  let value = "";
  for (let child = element.firstChild; child !== null; child = child.next) {
    if (child.kind === TEXT) value += child.value;
    else if (child.kind === ELEMENT) misplaced(child, element, around);
  }
  if (value === "") return undefined;
  return { kind: "text", site, value, raw: readFlag(element, DISABLE_ESCAPING, around, false) === true };
};

const readNumber: Read = (element, site, around) => {
  const level = attributeNode(element, "@level");
  const known = (["single", "multiple", "any"] as const).find((name) => name === (level?.value ?? "single"));
  if (known === undefined) around.reader.warn(level as XmlNode, 'expected "single", "multiple" or "any"');
  const [count, from] = ["@count", "@from"].map((key) => {
    const attribute = attributeNode(element, key);
    return attribute === null ? undefined : readPattern(attribute, around);
  });
  return {
    kind: "number",
    site,
    level: known ?? "single",
    count,
    from,
    value: optionalExpression(element, "@value", around),
    format: optionalTemplate(element, "@format", around),
    groupingSeparator: optionalTemplate(element, "@grouping-separator", around),
    groupingSize: optionalTemplate(element, "@grouping-size", around),
  };
};

const READERS = new Map<string, Read>(
  Object.entries<Read>({
    text: readText,
    choose: readChoose,
    "for-each": readForEach,
    number: readNumber,
    fallback: () => undefined,
    if(element, site, around, locals) {
      const test = requiredExpression(element, "@test", around);
      return { kind: "choose", site, branches: [{ test, body: readContent(element, around, locals) }], otherwise: [] };
    },
    "value-of": (element, site, around) => ({
      kind: "value-of",
      site,
      select: requiredExpression(element, "@select", around),
      raw: readFlag(element, DISABLE_ESCAPING, around, false) === true,
    }),
    "copy-of": (element, site, around) => ({
      kind: "copy-of",
      site,
      select: requiredExpression(element, "@select", around),
    }),
    copy: (element, site, around, locals) => ({
      kind: "copy",
      site,
      attributeSets: readAttributeSets(attributeNode(element, USE_SETS), around),
      body: readContent(element, around, locals),
    }),
    element: (element, site, around, locals) => ({
      kind: "element",
      site,
      ...readComputedName(ELEMENT, element, around),
      attributeSets: readAttributeSets(attributeNode(element, USE_SETS), around),
      body: readContent(element, around, locals),
    }),
    attribute: (element, site, around, locals) => ({
      kind: "attribute",
      site,
      ...readComputedName(ATTRIBUTE, element, around),
      body: readContent(element, around, locals),
    }),
    comment: (element, site, around, locals) => ({ kind: "comment", site, body: readContent(element, around, locals) }),
    "processing-instruction": (element, site, around, locals) => ({
      kind: "processing-instruction",
      site,
      name: requiredTemplate(element, "@name", around),
      body: readContent(element, around, locals),
    }),
    message(element, site, around, locals) {
      around.reader.effects++;
      const terminate = readFlag(element, "@terminate", around, true) === true;
      return { kind: "message", site, terminate, body: readContent(element, around, locals) };
    },
    "apply-templates"(element, site, around, locals) {
      const select = optionalExpression(element, "@select", around) ?? { expression: CHILDREN, site };
      const sorts: Sort[] = [];
      const args = readArguments(element, around, locals, sorts);
      return { kind: "apply-templates", site, select, mode: readMode(element, around), sorts, args };
    },
    "apply-imports"(element, site, around, locals) {
      readContent(element, around, locals);
      around.needs.rule = true;
      return { kind: "apply-imports", site };
    },
    "call-template"(element, site, around, locals) {
      const name = readName(required(element, "@name", around), around);
      around.needs.callees.push(calleeOf("template", name));
      return { kind: "call-template", site, name, args: readArguments(element, around, locals) };
    },
  }),
);

export function isXsltInstruction(local: string): boolean {
  return READERS.has(local) || local === "variable";
}

/** The XSLT 1.0 elements that are no instructions, and where each belongs. */
const PLACES = new Map([
  ["param", "at the start of a template, or at the top level"],
  ["with-param", "in xsl:call-template or xsl:apply-templates"],
  ["sort", "in xsl:apply-templates, or at the start of xsl:for-each"],
  ["when", "in xsl:choose"],
  ["otherwise", "in xsl:choose"],
  ...["stylesheet", "transform"].map((local) => [local, "around a whole stylesheet"] as const),
  ..."import include strip-space preserve-space output key decimal-format namespace-alias attribute-set template"
    .split(" ")
    .map((local) => [local, "at the top level"] as const),
]);

const LATER_INSTRUCTIONS = new Set(
  words(`analyze-string assert break evaluate for-each-group fork iterate map map-entry merge namespace next-iteration
    next-match on-empty on-non-empty perform-sort result-document sequence source-document try where-populated`),
);

function fallBack(
  element: XmlNode,
  site: SourcePosition,
  reason: string,
  around: Surroundings,
  locals: Locals | null,
): Instruction {
  const fallbacks = childrenOf(element).filter((child) => isXslt(child, "fallback"));
  if (fallbacks.length === 0) return { kind: "failure", site, reason };
  const body = fallbacks.map(
    (child): Instruction => ({ kind: "block", site, body: readContent(child, around, locals) }),
  );
  return { kind: "block", site, body };
}

const readExtension: Read = (element, site, around, locals) => {
  const { uri, local, qualified } = element.name;
  if (uri === FUNCTIONS_NAMESPACE && local === "result") {
    if (!around.inFunction) around.reader.fault(element, `${qualified} belongs in a func:function`);
    return { kind: "result", site, binding: readValue(element, "", { ...around, inFunction: false }, locals) };
  }
  const definition = around.reader.library.element(uri, local);
  if (definition === undefined)
    return fallBack(element, site, `unknown extension element ${qualified}`, around, locals);
  const attributes = new Map<string, XPath>();
  for (const [name, kind] of Object.entries(definition.attributes ?? {})) {
    const attribute = attributeNode(element, `@${name}`);
    if (attribute !== null)
      attributes.set(name, (kind === "template" ? readTemplate : readExpression)(attribute, around));
  }
  around.reader.effects++;
  around.needs.size = true;
  return { kind: "extension", site, element, attributes, body: readContent(element, around, locals) };
};

const readUnknown: Read = (element, site, around, locals) => {
  const { local, qualified } = element.name;
  if (around.reader.library.element(XSLT_NAMESPACE, local)) return readExtension(element, site, around, locals);
  const place = PLACES.get(local);
  const reason = place ? `${qualified} belongs ${place}` : `${qualified} is not part of XSLT 1.0 (${LATER_VERSIONS})`;
  const instruction = fallBack(element, site, reason, around, locals);
  if (around.forwardsCompatible) return instruction;
  // libxslt loads a stylesheet that keeps such an instruction for other processors. A misspelt one is a fault.
  if (LATER_INSTRUCTIONS.has(local) || (instruction.kind === "block" && !place)) around.reader.warn(element, reason);
  else around.reader.fault(element, reason);
  return instruction;
};

const readLiteral: Read = (element, site, outer, locals) => {
  const all = attributesOf(element);
  const around = all.some((attribute) => isXslt(attribute)) ? withSettingsOf(element, outer) : outer;
  if (around.extensions.has(element.name.uri)) return readExtension(element, site, around, locals);
  return {
    kind: "literal",
    site,
    element,
    excluded: around.excluded,
    attributeSets: readAttributeSets(attributeNode(element, `@{${XSLT_NAMESPACE}}use-attribute-sets`), around),
    attributes: all
      .filter((attribute) => !isXslt(attribute))
      .map((attribute) => ({ name: attribute.name, value: readTemplate(attribute, around) })),
    body: readContent(element, around, locals),
  };
};

export function readInstruction(
  element: XmlNode,
  around: Surroundings,
  locals: Locals | null,
): Instruction | undefined {
  const read = isXslt(element) ? (READERS.get(element.name.local) ?? readUnknown) : readLiteral;
  return read(element, SourcePosition.of(element), around, locals);
}
