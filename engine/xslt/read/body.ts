import { ELEMENT, TEXT, XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { isBlank } from "../../xpath/runtime/strings.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Binding, Body, Instruction } from "../syntax.js";
import { optionalExpression, readName, required } from "./attributes.js";
import { readInstruction } from "./instructions.js";
import { isXslt, type Surroundings, withSpaceOf } from "./reading.js";

/** Keeps the compiler's own recursion, and the nesting of its code, within the stack. */
const MAX_NESTING = 200;

/** The local variables that are in scope. */
export interface Locals {
  readonly name: string;
  readonly outer: Locals | null;
}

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

export function refuseContent(element: XmlNode, { reader, forwardsCompatible }: Surroundings): void {
  const child = significant(element.firstChild);
  if (child !== null && !forwardsCompatible) reader.fault(child, `${element.name.qualified} must be empty`);
}

/** The `select` or content of a variable, parameter or result. */
export function readValue(element: XmlNode, name: string, around: Surroundings, locals: Locals | null): Binding {
  const select = optionalExpression(element, "@select", around);
  const site = SourcePosition.of(element);
  if (select !== undefined) {
    if (significant(element.firstChild) !== null) {
      const cause = `${element.name.qualified} has both a select attribute and content`;
      if (isXslt(element, "param") || isXslt(element, "with-param")) around.reader.warn(element, cause);
      else around.reader.fault(element, cause);
    }
    return { name, select, body: undefined, site };
  }
  const body = readContent(element, withSpaceOf(element, around), locals);
  return { name, select, body: body.length > 0 ? body : undefined, site };
}

export function readBinding(element: XmlNode, around: Surroundings, locals: Locals | null): Binding {
  return readValue(element, readName(required(element, "@name", around), around), around, locals);
}

export function readContent(parent: XmlNode, around: Surroundings, locals: Locals | null): Body {
  return readBody(parent.firstChild, around, locals);
}

/** The instructions from `first` to its last sibling. */
export function readBody(first: XmlNode | null, around: Surroundings, outer: Locals | null): Body {
  const { reader } = around;
  if (first !== null && reader.nesting >= MAX_NESTING) {
    reader.fault(first, `a template may nest only ${MAX_NESTING} elements deep`);
    return [];
  }
  reader.nesting++;
  const body: Instruction[] = [];
  let locals = outer;
  for (let node = first; node !== null; node = node.next) {
    if (node.kind === TEXT) {
      const value = node.value as string;
      // Each piece counts alone: libxslt drops white space that only a comment parts from other text.
      if (around.preservesSpace || !isBlank(value))
        body.push({ kind: "text", site: SourcePosition.of(node), value, raw: false });
    } else if (node.kind === ELEMENT) {
      if (node.name.uri === XSLT_NAMESPACE && node.name.local === "variable") {
        const binding = readBinding(node, around, locals);
        if (isDeclared(binding.name, locals) && !around.forwardsCompatible) {
          const name = attributeNode(node, "@name") ?? node;
          reader.warn(name, REDECLARED);
          body.push({ kind: "failure", site: SourcePosition.of(name), reason: REDECLARED });
        }
        locals = { name: binding.name, outer: locals };
        body.push({ kind: "variable", site: binding.site, binding });
      } else {
        const instruction = readInstruction(node, withSpaceOf(node, around), locals);
        if (instruction !== undefined) body.push(instruction);
      }
    }
  }
  reader.nesting--;
  return body;
}

/** The parameters and instructions of a template or function. */
export function readParamsAndBody(element: XmlNode, around: Surroundings): { params: Binding[]; body: Body } {
  const params: Binding[] = [];
  let locals: Locals | null = null;
  let rest = element.firstChild;
  for (let child = rest; child !== null && (child.kind !== ELEMENT || isXslt(child, "param")); child = child.next) {
    if (child.kind !== ELEMENT) continue;
    if (significant(rest) !== child)
      around.reader.warn(significant(rest) as XmlNode, "text before xsl:param is ignored");
    const param = readBinding(child, around, locals);
    if (isDeclared(param.name, locals)) around.reader.fault(attributeNode(child, "@name") ?? child, REDECLARED);
    locals = { name: param.name, outer: locals };
    params.push(param);
    rest = child.next;
  }
  return { params, body: readBody(rest, around, locals) };
}
