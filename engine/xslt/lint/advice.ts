// The likely fix for a name that is not declared. Each is a sentence that starts with a space, or else empty.
import type { Extension } from "../../extensions/contract.js";
import { didYouMean } from "../../nearest.js";
import { attributeValue, locationOf, nextWithin, type XmlNode } from "../../xml/tree.js";
import { CORE_FUNCTIONS } from "../../xpath/compile/functions.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Call, VariableReference } from "../../xpath/syntax.js";
import { XSLT_FUNCTIONS } from "../compile/functions.js";
import { isXslt } from "../read/reading.js";

/** Splits `{uri}local` or `local`. */
export function splitName(expanded: string): { uri: string; local: string } {
  const end = expanded.lastIndexOf("}");
  return { uri: expanded.slice(1, Math.max(end, 1)), local: expanded.slice(end + 1) };
}

/** Suggests the nearest of some expanded names in the same namespace, with the prefix that the wrong one was given. */
export function suggestName(wrong: string, written: string, names: Iterable<string>): string {
  const { uri, local } = splitName(wrong);
  const candidates = [...names].map(splitName).filter((name) => name.uri === uri);
  const locals = candidates.map((name) => name.local);
  return didYouMean(local, locals, written.slice(0, written.length - local.length));
}

function declarationInTemplate(written: string, { node }: SourcePosition): XmlNode | undefined {
  let template = node;
  while (template !== null && !isXslt(template, "template")) template = template.parent;
  for (let inner = template; inner !== null; inner = nextWithin(inner, template)) {
    if (isXslt(inner, "variable") && attributeValue(inner, "@name") === written) return inner;
  }
  return undefined;
}

export function adviseOnVariable(variable: VariableReference, position: SourcePosition, visible: string[]): string {
  const declaration = declarationInTemplate(variable.written, position);
  if (declaration !== undefined) {
    return ` The one on line ${locationOf(declaration).line} is visible only after it, up to the end of its parent element.`;
  }
  const suggestion = suggestName(variable.name, `$${variable.written}`, visible);
  return suggestion || " Declare it with xsl:variable or xsl:param.";
}

/** `declared` holds the expanded names of the stylesheet's own functions. */
export function adviseOnFunction(
  { name, written }: Call,
  declared: string[],
  extensions: readonly Extension[],
): string {
  const { local } = splitName(name);
  if (CORE_FUNCTIONS.has(local) || XSLT_FUNCTIONS.has(local)) return ` Write ${local}() without a prefix.`;
  const extended = extensions.flatMap(({ namespace, functions = {} }) =>
    Object.keys(functions).map((each) => `{${namespace}}${each}`),
  );
  const names = [...CORE_FUNCTIONS.keys(), ...XSLT_FUNCTIONS.keys(), ...declared, ...extended];
  const suggestion = suggestName(name, written, names);
  const home = extensions.find(({ functions = {} }) => Object.hasOwn(functions, local));
  // With a prefix, the author has chosen the namespace, so a slip in the name is likelier.
  if (home === undefined || (suggestion !== "" && written !== local)) return suggestion;
  return ` There is a ${local}() in the namespace ${home.namespace}.`;
}
