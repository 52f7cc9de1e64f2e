import { located } from "../../errors.js";
import { ELEMENT, keyOf, TEXT } from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import { attributeNode, locationOf, type XmlNode } from "../../xml/tree.js";
import { textToNumber } from "../../xpath/convert.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { NodeTest } from "../../xpath/syntax.js";
import { FUNCTIONS_NAMESPACE } from "../extension-library.js";
import { DecimalFormat } from "../runtime/numbering/format-number.js";
import { type Body, calleeOf, Declarations, type Instruction, type Pattern, type Procedure } from "../syntax.js";
import {
  expand,
  LATER_VERSIONS,
  readAttributeSets,
  readMode,
  readName,
  required,
  requiredExpression,
} from "./attributes.js";
import { readBinding, readParamsAndBody, refuseContent, significantChildren } from "./body.js";
import { isXsltInstruction, readInstruction } from "./instructions.js";
import type { TopLevel } from "./modules.js";
import { readOutput, readSymbols } from "./output-declarations.js";
import { defaultPriority, readPattern, usesVariables } from "./patterns.js";
import { isXslt, leniently, newNeeds, type Surroundings, withSpaceOf, words } from "./reading.js";

const ALWAYS_EMPTY = new Set(words("output key strip-space preserve-space decimal-format namespace-alias"));

function addTo<Item>(lists: Map<string, Item[]>, name: string, item: Item): void {
  const list = lists.get(name);
  if (list === undefined) lists.set(name, [item]);
  else list.push(item);
}

/** Reads the top-level elements of one import precedence. A stronger level's names replace a weaker one's. */
class LevelReader {
  private readonly into: Declarations;
  private readonly precedence: number;
  private readonly declared = new Map<string, XmlNode>();

  constructor(into: Declarations, precedence: number) {
    this.into = into;
    this.precedence = precedence;
  }

  read({ element, around, isSimplified }: TopLevel): void {
    const { uri, local, qualified } = element.name;
    if (isSimplified) this.simplified(element, around);
    else if (element.kind === TEXT) around.reader.fault(element, "text is not allowed at the top level");
    else if (isXslt(element)) this.declaration(element, around);
    else if (uri === FUNCTIONS_NAMESPACE && local === "function") this.function(element, around);
    else if (uri === "") around.reader.fault(element, `the top-level element <${qualified}> needs a namespace`);
  }

  private declaration(element: XmlNode, around: Surroundings): void {
    const { local, qualified } = element.name;
    if (ALWAYS_EMPTY.has(local)) refuseContent(element, around);
    if (local === "template") this.template(element, around);
    else if (local === "variable" || local === "param") this.global(element, around);
    else if (local === "attribute-set") this.attributeSet(element, around);
    else if (local === "output") this.into.output = readOutput(element, around, this.into.output);
    else if (local === "key") this.key(element, around);
    else if (local === "strip-space" || local === "preserve-space")
      leniently(around, () => this.space(element, around));
    else if (local === "decimal-format") leniently(around, () => this.decimalFormat(element, around));
    else if (local === "namespace-alias") leniently(around, () => this.alias(element, around));
    else if (!around.forwardsCompatible) {
      const cause = isXsltInstruction(local)
        ? "belongs in a template"
        : `is no declaration of XSLT 1.0 (${LATER_VERSIONS})`;
      around.reader.fault(element, `${qualified} ${cause}`);
    }
  }

  /** False if this level has declared the name already. libxslt lets that pass for some, and keeps the first. */
  private claim(key: string, element: XmlNode, { reader }: Surroundings): boolean {
    const earlier = this.declared.get(key);
    const name = attributeNode(element, "@name");
    if (earlier === undefined || name === null) {
      this.declared.set(key, element);
      return true;
    }
    const cause = `the name is taken (${located(locationOf(earlier), earlier.name.qualified)})`;
    if (isXslt(element, "param")) reader.warn(name, cause);
    else reader.fault(name, cause);
    return false;
  }

  private addRules(template: Procedure, { alternatives, site }: Pattern, mode: string, priority?: number): void {
    const { precedence } = this;
    for (const path of alternatives) {
      addTo(this.into.rules, mode, { template, path, site, precedence, priority: priority ?? defaultPriority(path) });
    }
  }

  private simplified(element: XmlNode, around: Surroundings): void {
    const site = SourcePosition.of(element);
    const body = [readInstruction(element, withSpaceOf(element, around), null) as Instruction];
    this.addRules(
      { kind: "template", params: [], body, needs: around.needs, site },
      { alternatives: ["root"], site },
      "",
    );
  }

  private procedure(kind: Procedure["kind"], element: XmlNode, outer: Surroundings): Procedure {
    const needs = newNeeds();
    const { params, body } = readParamsAndBody(element, { ...outer, needs, inFunction: kind === "function" });
    const procedure = { kind, params, body, needs, site: SourcePosition.of(element) };
    const name = attributeNode(element, "@name");
    if (name !== null) {
      const callee = calleeOf(kind, readName(name, outer));
      this.claim(callee, element, outer);
      this.into.procedures.set(callee, procedure);
    }
    return procedure;
  }

  private template(element: XmlNode, around: Surroundings): void {
    const template = this.procedure("template", element, around);
    const match = attributeNode(element, "@match");
    const written = attributeNode(element, "@priority");
    const priority = written === null ? undefined : textToNumber(written.value?.replace(/^\s*\+/, "") ?? "");
    if (Number.isNaN(priority)) around.reader.warn(written as XmlNode, "expected a number");
    if (match !== null) {
      this.addRules(
        template,
        readPattern(match, around),
        readMode(element, around),
        Number.isNaN(priority) ? 0 : priority,
      );
    } else if (attributeNode(element, "@name") === null) {
      around.reader.fault(element, "xsl:template needs a match or a name attribute");
    }
  }

  private function(element: XmlNode, around: Surroundings): void {
    const name = required(element, "@name", around);
    if (name?.value?.includes(":") === false) around.reader.fault(name, "a function's name needs a prefix");
    this.procedure("function", element, around);
  }

  private global(element: XmlNode, around: Surroundings): void {
    const effects = around.reader.effects;
    const { name, select, body, site } = readBinding(element, around, null);
    const isParameter = element.name.local === "param";
    if (!this.claim(`$${name}`, element, around)) return;
    this.into.globals.set(name, { name, select, body, site, isParameter, hasEffects: around.reader.effects > effects });
  }

  /** Sets of one name are merged: the stronger one's attributes are added later, and so win. */
  private attributeSet(element: XmlNode, outer: Surroundings): void {
    const callee = calleeOf(
      "attribute-set",
      readName(leniently(outer, () => required(element, "@name", outer)) ?? null, outer),
    );
    const weaker = this.into.procedures.get(callee);
    const around = { ...outer, needs: weaker?.needs ?? newNeeds() };
    const site = SourcePosition.of(element);
    const attributeSets = readAttributeSets(attributeNode(element, "@use-attribute-sets"), around);
    const own = significantChildren(element).flatMap((child) => {
      if (isXslt(child, "attribute")) return readInstruction(child, withSpaceOf(child, around), null) ?? [];
      around.reader.warn(child, "xsl:attribute-set may hold only xsl:attribute");
      return [];
    });
    const body: Body = [...(weaker?.body ?? []), { kind: "use-attribute-sets", site, attributeSets }, ...own];
    this.into.procedures.set(callee, { kind: "attribute-set", params: [], body, needs: around.needs, site });
  }

  private key(element: XmlNode, around: Surroundings): void {
    const name = readName(required(element, "@name", around), around);
    const match = required(element, "@match", around);
    const use = requiredExpression(element, "@use", around);
    if (match === null) return;
    addTo(this.into.keys, name, { match: readPattern(match, around), use });
    if (!around.forwardsCompatible && usesVariables(use.expression)) {
      around.reader.fault(use.site.node as XmlNode, "xsl:key may not use variables");
    }
  }

  private space(element: XmlNode, around: Surroundings): void {
    const attribute = required(element, "@elements", around);
    if (attribute === null) return;
    const testOf = (word: string): NodeTest => {
      if (word === "*") return { kind: "kind", nodeKind: ELEMENT };
      const uri = word.endsWith(":*") ? lookUpPrefix(element.namespaces, word.slice(0, -2)) : undefined;
      if (uri !== undefined) return { kind: "namespace", nodeKind: ELEMENT, uri };
      return { kind: "name", nodeKind: ELEMENT, key: keyOf(ELEMENT, expand(word, attribute, around)) };
    };
    const strips = element.name.local === "strip-space";
    for (const word of words(attribute.value)) {
      this.into.spaceRules.push({ test: testOf(word), strips, precedence: this.precedence });
    }
  }

  private decimalFormat(element: XmlNode, around: Surroundings): void {
    const name = readName(attributeNode(element, "@name"), around);
    const { decimalFormats } = this.into;
    // As in libxslt, declarations of the default format add up, and of those with one name the first counts.
    if (name === "") decimalFormats.set(name, new DecimalFormat(readSymbols(element, decimalFormats.get("")?.symbols)));
    else if (this.claim(`format ${name}`, element, around))
      decimalFormats.set(name, new DecimalFormat(readSymbols(element)));
  }

  private alias(element: XmlNode, around: Surroundings): void {
    const [from, to] = ["@stylesheet-prefix", "@result-prefix"].map((key) => {
      const attribute = required(element, key, around);
      if (attribute === null) return undefined;
      const prefix = attribute.value === "#default" ? "" : (attribute.value as string);
      const uri = lookUpPrefix(element.namespaces, prefix);
      if (uri !== undefined) return { prefix, uri };
      around.reader.fault(attribute, `the prefix "${prefix}" is not declared`);
      return undefined;
    });
    if (from !== undefined && to !== undefined) this.into.aliases.set(from.uri, to);
  }
}

/** `levels` go from the lowest import precedence to the highest. */
export function readDeclarations(levels: readonly (readonly TopLevel[])[], checkpoint?: () => void): Declarations {
  const declarations = new Declarations();
  levels.forEach((level, precedence) => {
    const reader = new LevelReader(declarations, precedence);
    for (const item of level) {
      checkpoint?.();
      reader.read(item);
    }
  });
  return declarations;
}
