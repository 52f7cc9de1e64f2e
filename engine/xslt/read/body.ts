import { isBlank } from "../../strings.js";
import { ELEMENT, TEXT, XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Binding, Body, Instruction } from "../syntax.js";
import { optionalExpression, readName, required } from "./attributes.js";
import { isXslt, type Locals, type StaticContext, tolerate, withSpaceOf } from "./reading.js";
import { checkAttributes } from "./unknown-names.js";

/** This limit keeps the compiler's recursion, and the nesting of the code that it writes, within the stack. */
const MAX_NESTING = 200;

/** The first element or text that is not white space, from `node` on. */
export function significant(node: XmlNode | null): XmlNode | null {
  let at = node;
  while (at !== null && at.kind !== ELEMENT && (at.kind !== TEXT || isBlank(at.value as string))) at = at.next;
  return at;
}

export function significantChildren(parent: XmlNode): XmlNode[] {
  const children: XmlNode[] = [];
  for (let node = significant(parent.firstChild); node !== null; node = significant(node.next)) children.push(node);
  return children;
}

function isDeclared(name: string, locals: Locals | null): boolean {
  for (let local = locals; local !== null; local = local.outer) if (local.name === name) return true;
  return false;
}

const REDECLARED = "this template already has a variable of that name";

export function refuseContent(element: XmlNode, { reader, forwardsCompatible }: StaticContext): void {
  const child = significant(element.firstChild);
  if (child !== null && !forwardsCompatible) reader.error(child, `${element.name.qualified} must be empty`);
}

/** The `select` or content of a variable, parameter or result. */
export function readValue(element: XmlNode, name: string, context: StaticContext, locals: Locals | null): Binding {
  const select = optionalExpression(element, "@select", context);
  const where = SourcePosition.of(element);
  if (select !== undefined) {
    if (significant(element.firstChild) !== null) {
      const cause = `${element.name.qualified} has both a select attribute and content`;
      if (isXslt(element, "param") || isXslt(element, "with-param")) context.reader.warn(element, cause);
      else context.reader.error(element, cause);
    }
    return { name, select, body: undefined, where };
  }
  const body = readContent(element, withSpaceOf(element, context), locals);
  return { name, select, body: body.length > 0 ? body : undefined, where };
}

export function readBinding(element: XmlNode, context: StaticContext, locals: Locals | null): Binding {
  checkAttributes(element, context.reader);
  return readValue(element, readName(required(element, "@name", context), context), context, locals);
}

export function readContent(parent: XmlNode, context: StaticContext, locals: Locals | null): Body {
  return readBody(parent.firstChild, context, locals);
}

/** The instructions from `first` to its last sibling. */
export function readBody(first: XmlNode | null, context: StaticContext, outer: Locals | null): Body {
  const { reader } = context;
  if (first !== null && reader.nesting >= MAX_NESTING) {
    reader.error(first, `a template may nest only ${MAX_NESTING} elements deep`);
    return [];
  }
  reader.nesting++;
  const body: Instruction[] = [];
  let locals = outer;
  for (let node = first; node !== null; node = node.next) {
    if (node.kind === TEXT) {
      const value = node.value as string;
      // As in libxslt, white space is dropped even if only a comment separates it from other text.
      if (context.preservesSpace || !isBlank(value))
        body.push({ kind: "text", where: SourcePosition.of(node), value, raw: false });
    } else if (node.kind === ELEMENT) {
      if (node.name.uri === XSLT_NAMESPACE && node.name.local === "variable") {
        const binding = readBinding(node, context, locals);
        if (isDeclared(binding.name, locals) && !context.forwardsCompatible) {
          const name = attributeNode(node, "@name") ?? node;
          reader.warn(name, REDECLARED);
          body.push({ kind: "failure", where: SourcePosition.of(name), reason: REDECLARED });
        }
        locals = { name: binding.name, outer: locals };
        body.push({ kind: "variable", where: binding.where, binding });
      } else {
        const instruction = reader.readInstruction(node, withSpaceOf(node, context), locals);
        if (instruction !== undefined) body.push(instruction);
      }
    }
  }
  reader.nesting--;
  return body;
}

/** The parameters and instructions of a template or function. */
export function readParamsAndBody(element: XmlNode, context: StaticContext): { params: Binding[]; body: Body } {
  const params: Binding[] = [];
  let locals: Locals | null = null;
  let rest = element.firstChild;
  for (let child = rest; child !== null && (child.kind !== ELEMENT || isXslt(child, "param")); child = child.next) {
    if (child.kind !== ELEMENT) continue;
    if (significant(rest) !== child)
      context.reader.warn(significant(rest) as XmlNode, "text before xsl:param is ignored");
    const param = readBinding(child, context, locals);
    if (isDeclared(param.name, locals)) tolerate(attributeNode(child, "@name") ?? child, REDECLARED, context);
    else params.push(param);
    locals = { name: param.name, outer: locals };
    rest = child.next;
  }
  return { params, body: readBody(rest, context, locals) };
}
