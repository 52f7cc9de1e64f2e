import { lookUpPrefix } from "../../xml/namespaces.js";
import { attributesOf, attributeValue, nextWithin, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Linker } from "../compile/scope.js";
import { type Condition, conditionsOf, testsProcessor } from "../read/guards.js";
import { isXslt } from "../read/reading.js";
import { expandAt } from "../runtime/computed-names.js";

const VARIABLE = /\$([^\s()[\],/|=!<>+*'"]+)/g;
const ONLY_FUNCTION_TEST = /^\s*function-available\s*\(\s*['"]([^'"]+)['"]\s*\)\s*$/;

function isVariable(node: XmlNode): boolean {
  return isXslt(node, "variable") || isXslt(node, "param");
}

function holdsProcessorTest(variable: XmlNode): boolean {
  for (let node: XmlNode | null = variable; node !== null; node = nextWithin(node, variable)) {
    if (attributesOf(node).some(({ value }) => testsProcessor(value as string))) return true;
  }
  return false;
}

/** Tells which parts of a stylesheet are kept for other processors, so that what pixsl lacks is no error there. */
export class Guards {
  /** The names, as they are written, of variables such as `$has-node-set` whose value comes from such a test. */
  private readonly variables = new Set<string | undefined>();

  constructor(private readonly linker: Linker) {
    for (const { root } of linker.declarations.modules.values()) {
      for (let node = root.firstChild; node !== null; node = nextWithin(node, null)) {
        if (isVariable(node) && holdsProcessorTest(node)) this.variables.add(attributeValue(node, "@name"));
      }
    }
  }

  protects({ node }: SourcePosition): boolean {
    return node !== null && conditionsOf(node).some((condition) => this.isGuard(condition));
  }

  private isGuard({ attribute, mustHold }: Condition): boolean {
    const test = attribute.value as string;
    // A test that is sure to be true here keeps nothing from running.
    if (mustHold && this.isAvailable(ONLY_FUNCTION_TEST.exec(test)?.[1], attribute)) return false;
    if (testsProcessor(test)) return true;
    return attribute.key === "@test" && [...test.matchAll(VARIABLE)].some(([, name]) => this.variables.has(name));
  }

  private isAvailable(name: string | undefined, attribute: XmlNode): boolean {
    const expanded = name && expandedOrUndefined(name, SourcePosition.of(attribute));
    return expanded !== undefined && this.linker.functions.has(expanded);
  }
}

/** The expanded form of a name, or undefined if its prefix is not declared. */
export function expandedOrUndefined(name: string, position: SourcePosition): string | undefined {
  const colon = name.indexOf(":");
  const isDeclared = colon < 0 || lookUpPrefix(position.namespaces, name.slice(0, colon).trim()) !== undefined;
  return isDeclared ? expandAt(name, position) : undefined;
}
