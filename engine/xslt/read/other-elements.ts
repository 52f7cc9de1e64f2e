// Reads the elements of a template that are not XSLT 1.0's instructions: literal, extension and unknown ones.
import { XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, attributesOf, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { FUNCTIONS_NAMESPACE } from "../extension-library.js";
import type { Instruction, XPath } from "../syntax.js";
import { readAttributeSets, readExpression, readTemplate } from "./attributes.js";
import { readContent, readValue } from "./body.js";
import { fallbacksOf, isGuarded } from "./guards.js";
import { isXslt, type Locals, type StaticContext, tolerate, withSettingsOf } from "./reading.js";
import { checkAttributes, explainUnusable } from "./unknown-names.js";
import { LATER_ELEMENTS, XSLT_ELEMENTS } from "./vocabulary.js";

/** The content of the element's `xsl:fallback` children, or undefined if it has none. */
function readFallbacks(element: XmlNode, context: StaticContext, locals: Locals | null): Instruction | undefined {
  const where = SourcePosition.of(element);
  const body = fallbacksOf(element).map(
    (fallback): Instruction => ({ kind: "block", where, body: readContent(fallback, context, locals) }),
  );
  return body.length === 0 ? undefined : { kind: "block", where, body };
}

function readExtension(element: XmlNode, context: StaticContext, locals: Locals | null): Instruction {
  const { uri, local, qualified } = element.name;
  const where = SourcePosition.of(element);
  if (uri === FUNCTIONS_NAMESPACE && local === "result") {
    if (!context.inFunction) context.reader.error(element, `${qualified} belongs in a func:function`);
    return { kind: "result", where, binding: readValue(element, "", { ...context, inFunction: false }, locals) };
  }
  const definition = context.reader.library.element(uri, local);
  if (definition === undefined) {
    const reason = `unknown extension element ${qualified}`;
    return readFallbacks(element, context, locals) ?? { kind: "failure", where, reason };
  }
  const attributes = new Map<string, XPath>();
  for (const [name, kind] of Object.entries(definition.attributes ?? {})) {
    const attribute = attributeNode(element, `@${name}`);
    if (attribute === null) continue;
    attributes.set(name, (kind === "template" ? readTemplate : readExpression)(attribute, context));
  }
  context.reader.effects++;
  context.needs.size = true;
  return { kind: "extension", where, element, attributes, body: readContent(element, context, locals) };
}

/** Reads an element in XSLT's namespace that is misplaced, misspelt, or from a later version. */
export function readUnknown(element: XmlNode, context: StaticContext, locals: Locals | null): Instruction | undefined {
  const { reader, forwardsCompatible } = context;
  const { local } = element.name;
  if (reader.library.element(XSLT_NAMESPACE, local)) return readExtension(element, context, locals);
  const { cause, advice } = explainUnusable(element);
  const fallback = readFallbacks(element, context, locals);
  const isMisplaced = XSLT_ELEMENTS.has(local);
  // libxslt skips what it does not know, so sites have come to rely on that.
  const isSkipped = reader.compatibility !== undefined && !isMisplaced;
  const report = isSkipped ? `${cause}, so it is skipped` : cause;
  if (isMisplaced) tolerate(element, report, context);
  else if (fallback === undefined && !forwardsCompatible && !LATER_ELEMENTS.has(local)) {
    tolerate(element, report, context, advice);
  } else if (fallback === undefined && !isGuarded(element)) reader.warn(element, report, advice);
  if (fallback !== undefined || isSkipped) return fallback;
  return { kind: "failure", where: SourcePosition.of(element), reason: cause };
}

/** Reads an element outside XSLT's namespace, which is an extension element if its prefix is declared as one. */
export function readLiteral(element: XmlNode, outer: StaticContext, locals: Locals | null): Instruction {
  const all = attributesOf(element);
  const hasSettings = all.some((attribute) => isXslt(attribute));
  const context = hasSettings ? withSettingsOf(element, outer) : outer;
  if (hasSettings) checkAttributes(element, context.reader);
  if (context.extensions.has(element.name.uri)) return readExtension(element, context, locals);
  return {
    kind: "literal",
    where: SourcePosition.of(element),
    element,
    excluded: context.excluded,
    attributeSets: readAttributeSets(attributeNode(element, `@{${XSLT_NAMESPACE}}use-attribute-sets`), context),
    attributes: all
      .filter((attribute) => !isXslt(attribute))
      .map((attribute) => ({ name: attribute.name, value: readTemplate(attribute, context) })),
    body: readContent(element, context, locals),
  };
}
