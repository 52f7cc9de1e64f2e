// In XPath 1.0 a name without a prefix is in no namespace, whatever `xmlns` says. Overlooking that is the commonest
// cause of an empty page, and only the source documents can show it.
import { displayPath } from "../../errors.js";
import { ELEMENT } from "../../xml/names.js";
import { bindingsOf } from "../../xml/namespaces.js";
import { locationOf, nextWithin, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { NodeTest } from "../../xpath/syntax.js";
import { isStep } from "../read/patterns.js";
import type { Declarations, XPath } from "../syntax.js";
import { splitName } from "./advice.js";
import { stepsOf, subexpressionsOf } from "./parts.js";
import type { Report } from "./references.js";

/** The names of the elements in the documents that a stylesheet is applied to. */
export class SourceNames {
  /** For each local name, the namespaces in which it occurs, each with a file that has it. */
  private readonly namespaces = new Map<string, Map<string, string>>();

  add({ root }: XmlDocument): void {
    const file = locationOf(root).file ?? "";
    for (let node = root.firstChild; node !== null; node = nextWithin(node, null)) {
      if (node.kind !== ELEMENT) continue;
      const found = this.namespaces.get(node.name.local) ?? new Map<string, string>();
      if (!found.has(node.name.uri)) this.namespaces.set(node.name.local, found.set(node.name.uri, file));
    }
  }

  has(local: string): boolean {
    return this.namespaces.has(local);
  }

  /** The namespace of a local name that never occurs without one. */
  onlyNamespaceOf(local: string): { uri: string; file: string } | undefined {
    const found = this.namespaces.get(local);
    if (found === undefined || found.has("")) return undefined;
    const [[uri, file]] = found;
    return { uri, file };
  }
}

function elementNamesIn(tests: readonly NodeTest[]): { uri: string; local: string }[] {
  return tests.flatMap((test) => (test.kind === "name" && test.nodeKind === ELEMENT ? [splitName(test.key)] : []));
}

function testsIn({ expression }: XPath): NodeTest[] {
  return subexpressionsOf(expression).flatMap((part) => (part.kind === "step" ? [part.test] : []));
}

function adviceFor(local: string, uri: string, { namespaces }: SourcePosition): string {
  const prefix = [...bindingsOf(namespaces)].find(([name, bound]) => name !== "" && bound === uri)?.[0];
  if (prefix !== undefined) return ` Write ${prefix}:${local}.`;
  return ` Add xmlns:n="${uri}" to the stylesheet, and write n:${local}.`;
}

/** Reports the names that lack the prefix of their elements' namespace. `xpaths` are all of the stylesheet's expressions. */
export function reportMissingPrefixes(
  { rules }: Declarations,
  xpaths: readonly XPath[],
  sources: SourceNames,
  report: Report,
): void {
  const patterns = [...rules.values()].flat().map(({ path, where }) => {
    const tests = stepsOf(path).flatMap((step) => (isStep(step) ? [step.test] : []));
    return { where, tests, names: elementNamesIn(tests) };
  });
  const matched = new Set(patterns.flatMap(({ names }) => names.map(({ uri, local }) => `{${uri}}${local}`)));
  const tests = [...patterns.flatMap((pattern) => pattern.tests), ...xpaths.flatMap(testsIn)];
  const named = new Set(elementNamesIn(tests).map(({ uri }) => uri));
  // With `prefix:*` or `namespace-uri()`, a stylesheet can strip a namespace and then match what is left.
  const handled = new Set([
    ...tests.flatMap((test) => (test.kind === "namespace" ? [test.uri] : [])),
    ...xpaths
      .flatMap(({ expression }) => subexpressionsOf(expression))
      .flatMap((part) => (part.kind === "string" ? [part.value] : [])),
  ]);

  const check = (name: { uri: string; local: string }, where: SourcePosition, isMeant: (uri: string) => boolean) => {
    const found = name.uri === "" ? sources.onlyNamespaceOf(name.local) : undefined;
    if (found === undefined || handled.has(found.uri) || isMeant(found.uri)) return false;
    const cause = `"${name.local}" has no prefix, so it misses the <${name.local}> of ${displayPath(found.file)}, which is in the namespace ${found.uri},`;
    report(where.node as XmlNode, cause, adviceFor(name.local, found.uri, where));
    return true;
  };
  // A pattern that names an element which no document has, or that has a twin with a prefix, is for another format.
  for (const { where, names } of patterns.filter(({ names }) => names.every(({ local }) => sources.has(local)))) {
    names.some((name) => check(name, where, (uri) => matched.has(`{${uri}}${name.local}`)));
  }
  // An expression may read other documents, so it counts only if the stylesheet never names the namespace.
  for (const xpath of xpaths) {
    elementNamesIn(testsIn(xpath)).some((name) => check(name, xpath.where, (uri) => named.has(uri)));
  }
}
