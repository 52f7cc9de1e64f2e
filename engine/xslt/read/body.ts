import { ELEMENT, TEXT, XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { isBlank } from "../../xpath/runtime/strings.js";
import { Site } from "../../xpath/site.js";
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

/** Reads the leading children that are `xsl:<local>`, and gives the node after them. */
export function readLeading(parent: XmlNode, local: string, read: (element: XmlNode) => void): XmlNode | null {
  let rest = parent.firstChild;
  for (let node = significant(rest); node !== null && isXslt(node, local); node = significant(rest)) {
    read(node);
    rest = node.next;
  }
  return rest;
}

export function declareLocal(element: XmlNode, name: string, outer: Locals | null, around: Surroundings): Locals {
  for (let local = outer; local !== null && !around.forwardsCompatible; local = local.outer) {
    if (local.name !== name || name === "") continue;
    around.reader.fault(
      attributeNode(element, "@name") ?? element,
      "this template already has a variable of that name",
    );
    break;
  }
  return { name, outer };
}

/** The `select` or content of a variable, parameter or result. */
export function readValue(element: XmlNode, name: string, around: Surroundings, locals: Locals | null): Binding {
  const select = optionalExpression(element, "@select", around);
  const site = Site.of(element);
  if (select !== undefined) {
    if (significant(element.firstChild) !== null) {
      around.reader.fault(element, `${element.name.qualified} has both a select attribute and content`);
    }
    return { name, select, body: undefined, site };
  }
  const body = readContent(element, withSpaceOf(element, around), locals);
  return { name, select, body: body.length > 0 || significant(element.firstChild) !== null ? body : undefined, site };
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
      if (around.preservesSpace || !isBlank(value)) body.push({ kind: "text", site: Site.of(node), value, raw: false });
    } else if (node.kind === ELEMENT) {
      if (node.name.uri === XSLT_NAMESPACE && node.name.local === "variable") {
        const binding = readBinding(node, around, locals);
        locals = declareLocal(node, binding.name, locals, around);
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
  const rest = readLeading(element, "param", (child) => {
    const param = readBinding(child, around, locals);
    locals = declareLocal(child, param.name, locals, around);
    params.push(param);
  });
  return { params, body: readBody(rest, around, locals) };
}
