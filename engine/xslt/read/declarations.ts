import { located } from "../../errors.js";
import { ELEMENT, isQualifiedName, keyOf, TEXT } from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import { attributeNode, locationOf, type XmlNode } from "../../xml/tree.js";
import { textToNumber } from "../../xpath/convert.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { NodeTest } from "../../xpath/syntax.js";
import { FUNCTIONS_NAMESPACE } from "../extension-library.js";
import { DecimalFormat } from "../runtime/numbering/format-number.js";
import { type Body, calleeOf, Declarations, type Instruction, type Pattern, type Procedure } from "../syntax.js";
import { expand, readAttributeSets, readMode, readName, required, requiredExpression } from "./attributes.js";
import { readBinding, readParamsAndBody, refuseContent, significantChildren } from "./body.js";
import { readInstruction } from "./instructions.js";
import type { TopLevel } from "./modules.js";
import { readOutput, readSymbols } from "./output-declarations.js";
import { defaultPriority, readPattern, usesVariables } from "./patterns.js";
import { isXslt, newNeeds, type StaticContext, tolerate, withSpaceOf, words } from "./reading.js";
import { checkAttributes, explainUnusable } from "./unknown-names.js";

const ALWAYS_EMPTY = new Set(words("output key strip-space preserve-space decimal-format namespace-alias"));

function addTo<Item>(lists: Map<string, Item[]>, name: string, item: Item): void {
  const list = lists.get(name);
  if (list === undefined) lists.set(name, [item]);
  else list.push(item);
}

/** libxslt takes any text as the name of a key. */
function readKeyName(attribute: XmlNode | null, context: StaticContext): string {
  const text = attribute?.value?.trim() ?? "";
  if (attribute === null || text.includes(":") || isQualifiedName(text)) return readName(attribute, context);
  tolerate(attribute, `"${text}" is not a valid name`, context);
  return text;
}

/** Reads the top-level elements of one import precedence. Its names replace those of a lower precedence. */
class LevelReader {
  private readonly declared = new Map<string, XmlNode>();

  constructor(
    private readonly into: Declarations,
    private readonly precedence: number,
  ) {}

  read({ element, context, isSimplified }: TopLevel): void {
    const { uri, local, qualified } = element.name;
    if (isSimplified) this.simplified(element, context);
    else if (element.kind === TEXT) context.reader.error(element, "text is not allowed at the top level");
    else if (isXslt(element)) this.declaration(element, context);
    else if (uri === FUNCTIONS_NAMESPACE && local === "function") this.function(element, context);
    else if (uri === "") context.reader.error(element, `the top-level element <${qualified}> needs a namespace`);
  }

  private declaration(element: XmlNode, context: StaticContext): void {
    const { local } = element.name;
    if (local !== "variable" && local !== "param") checkAttributes(element, context.reader);
    if (ALWAYS_EMPTY.has(local)) refuseContent(element, context);
    if (local === "template") this.template(element, context);
    else if (local === "variable" || local === "param") this.global(element, context);
    else if (local === "attribute-set") this.attributeSet(element, context);
    else if (local === "output") this.into.output = readOutput(element, context, this.into.output);
    else if (local === "key") this.key(element, context);
    else if (local === "strip-space" || local === "preserve-space")
      context.reader.leniently(() => this.space(element, context));
    else if (local === "decimal-format") context.reader.leniently(() => this.decimalFormat(element, context));
    else if (local === "namespace-alias") context.reader.leniently(() => this.alias(element, context));
    else {
      const { cause, advice } = explainUnusable(element);
      if (context.forwardsCompatible) context.reader.warn(element, `${cause}, so it is ignored`, advice);
      else context.reader.error(element, cause, advice);
    }
  }

  /** Records a declaration's name, and returns false if an earlier one of this precedence keeps it. */
  private claim(key: string, element: XmlNode, { reader }: StaticContext): boolean {
    const earlier = this.declared.get(key);
    const name = attributeNode(element, "@name");
    if (earlier !== undefined && name !== null) {
      const cause = `the name is taken (${located(locationOf(earlier), earlier.name.qualified)})`;
      // A second global parameter is dropped by xsltproc, while in Chromium whatever follows a parameter replaces it.
      const replaces = reader.compatibility === "browser" && isXslt(earlier, "param");
      if (replaces || isXslt(element, "param")) reader.warn(name, cause);
      else reader.error(name, cause);
      if (!replaces) return false;
    }
    this.declared.set(key, element);
    return true;
  }

  private addRules(template: Procedure, { alternatives, where }: Pattern, mode: string, priority?: number): void {
    const { precedence } = this;
    for (const path of alternatives) {
      addTo(this.into.rules, mode, { template, path, where, precedence, priority: priority ?? defaultPriority(path) });
    }
  }

  private simplified(element: XmlNode, context: StaticContext): void {
    const where = SourcePosition.of(element);
    const body = [readInstruction(element, withSpaceOf(element, context), null) as Instruction];
    this.addRules(
      { kind: "template", params: [], body, needs: context.needs, where },
      { alternatives: ["root"], where },
      "",
    );
  }

  private procedure(kind: Procedure["kind"], element: XmlNode, outer: StaticContext): Procedure {
    const needs = newNeeds();
    const { params, body } = readParamsAndBody(element, { ...outer, needs, inFunction: kind === "function" });
    const procedure = { kind, params, body, needs, where: SourcePosition.of(element) };
    const name = attributeNode(element, "@name");
    if (name !== null) {
      const callee = calleeOf(kind, readName(name, outer));
      this.claim(callee, element, outer);
      this.into.procedures.set(callee, procedure);
    }
    return procedure;
  }

  private template(element: XmlNode, context: StaticContext): void {
    const template = this.procedure("template", element, context);
    const match = attributeNode(element, "@match");
    const written = attributeNode(element, "@priority");
    const priority = written === null ? undefined : textToNumber(written.value?.replace(/^\s*\+/, "") ?? "");
    if (Number.isNaN(priority)) context.reader.warn(written as XmlNode, "expected a number");
    if (match !== null) {
      this.addRules(
        template,
        readPattern(match, context),
        readMode(element, context),
        Number.isNaN(priority) ? 0 : priority,
      );
    } else if (attributeNode(element, "@name") === null) {
      context.reader.error(element, "xsl:template needs a match or a name attribute");
    }
  }

  private function(element: XmlNode, context: StaticContext): void {
    const name = attributeNode(element, "@name");
    if (!name?.value?.includes(":")) tolerate(name ?? element, "a function needs a name with a prefix", context);
    this.procedure("function", element, context);
  }

  private global(element: XmlNode, context: StaticContext): void {
    const effects = context.reader.effects;
    const { name, select, body, where } = readBinding(element, context, null);
    const isParameter = element.name.local === "param";
    if (!this.claim(`$${name}`, element, context)) return;
    this.into.globals.set(name, {
      name,
      select,
      body,
      where,
      isParameter,
      hasEffects: context.reader.effects > effects,
    });
  }

  /** Attribute sets of one name are merged. The attributes of higher precedence are added later, and so they win. */
  private attributeSet(element: XmlNode, outer: StaticContext): void {
    const callee = calleeOf(
      "attribute-set",
      readName(outer.reader.leniently(() => required(element, "@name", outer)) ?? null, outer),
    );
    const weaker = this.into.procedures.get(callee);
    const context = { ...outer, needs: weaker?.needs ?? newNeeds() };
    const where = SourcePosition.of(element);
    const attributeSets = readAttributeSets(attributeNode(element, "@use-attribute-sets"), context);
    const own = significantChildren(element).flatMap((child) => {
      if (isXslt(child, "attribute")) return readInstruction(child, withSpaceOf(child, context), null) ?? [];
      context.reader.warn(child, "xsl:attribute-set may hold only xsl:attribute");
      return [];
    });
    const body: Body = [...(weaker?.body ?? []), { kind: "use-attribute-sets", where, attributeSets }, ...own];
    this.into.procedures.set(callee, { kind: "attribute-set", params: [], body, needs: context.needs, where });
  }

  private key(element: XmlNode, context: StaticContext): void {
    const name = readKeyName(required(element, "@name", context), context);
    const match = required(element, "@match", context);
    const use = requiredExpression(element, "@use", context);
    if (match === null) return;
    addTo(this.into.keys, name, { match: readPattern(match, context), use });
    if (!context.forwardsCompatible && usesVariables(use.expression)) {
      context.reader.error(use.where.node as XmlNode, "xsl:key may not use variables");
    }
  }

  private space(element: XmlNode, context: StaticContext): void {
    const attribute = required(element, "@elements", context);
    if (attribute === null) return;
    const testOf = (word: string): NodeTest => {
      if (word === "*") return { kind: "kind", nodeKind: ELEMENT };
      const uri = word.endsWith(":*") ? lookUpPrefix(element.namespaces, word.slice(0, -2)) : undefined;
      if (uri !== undefined) return { kind: "namespace", nodeKind: ELEMENT, uri };
      return { kind: "name", nodeKind: ELEMENT, key: keyOf(ELEMENT, expand(word, attribute, context)) };
    };
    const strips = element.name.local === "strip-space";
    for (const word of words(attribute.value)) {
      this.into.spaceRules.push({ test: testOf(word), strips, precedence: this.precedence });
    }
  }

  private decimalFormat(element: XmlNode, context: StaticContext): void {
    const name = readName(attributeNode(element, "@name"), context);
    const { decimalFormats } = this.into;
    // As in libxslt, declarations of the default format add up, and of those with one name the first counts.
    if (name === "") decimalFormats.set(name, new DecimalFormat(readSymbols(element, decimalFormats.get("")?.symbols)));
    else if (this.claim(`format ${name}`, element, context))
      decimalFormats.set(name, new DecimalFormat(readSymbols(element)));
  }

  private alias(element: XmlNode, context: StaticContext): void {
    const [from, to] = ["@stylesheet-prefix", "@result-prefix"].map((key) => {
      const attribute = required(element, key, context);
      if (attribute === null) return undefined;
      const prefix = attribute.value === "#default" ? "" : (attribute.value as string);
      const uri = lookUpPrefix(element.namespaces, prefix);
      if (uri !== undefined) return { prefix, uri };
      context.reader.error(attribute, `the prefix "${prefix}" is not declared`);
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
