import type { ParseContext } from "../parse-context.js";
import type { StartTag } from "../scanner/start-tag.js";
import type { SourceText } from "../source-text.js";
import { ContentState } from "./content-automaton.js";
import { checkDeclarations, invalid, listed, unmetType } from "./declaration-checks.js";
import { type AttributeDeclaration, collapseSpaces, type Declaration, type ElementDeclaration } from "./model.js";

/** What stands between tags: literal white space, other characters, or a comment, instruction or entity reference. */
export type ContentKind = "space" | "text" | "markup";

interface OpenElement {
  readonly declaration: ElementDeclaration;
  state: ContentState | undefined;
}

function expectation({ declaration, state }: OpenElement): string {
  const choices = state?.expected.map((name) => `<${name}>`) ?? [];
  return `expected ${listed(state?.complete ? [...choices, `</${declaration.name}>`] : choices)}`;
}

/** Checks a document against its DTD as it is parsed, and throws at the first error. */
export class Validator {
  private readonly context: ParseContext;
  private readonly elements: ReadonlyMap<string, ElementDeclaration>;
  private readonly startStates = new Map<ElementDeclaration, ContentState>();
  private readonly sets = new Map<readonly string[], ReadonlySet<string>>();
  private readonly open: OpenElement[] = [];
  private readonly ids = new Set<string>();
  private readonly idReferences = new Map<string, Declaration>();

  constructor(context: ParseContext) {
    this.context = context;
    this.elements = checkDeclarations(context.dtd);
  }

  /** `tag` holds the attributes as they are written, with no defaults. */
  startElement(name: string, tag: StartTag, source: SourceText, offset: number): void {
    const place = { source, offset };
    this.checkPlacement(name, place);
    const declaration = this.elements.get(name) ?? invalid(`the DTD does not declare <${name}>`, place);
    this.checkAttributes(name, tag, place);
    this.open.push({ declaration, state: this.startState(declaration) });
  }

  endElement(source: SourceText, offset: number): void {
    const element = this.open.pop();
    if (element?.state?.complete === false) {
      invalid(`<${element.declaration.name}> ends too early; ${expectation(element)}`, { source, offset });
    }
    if (this.open.length > 0) return;
    for (const [id, place] of this.idReferences) {
      if (!this.ids.has(id)) invalid(`no element has the ID "${id}"`, place);
    }
  }

  content(kind: ContentKind, source: SourceText, offset: number): void {
    const declaration = this.open.at(-1)?.declaration;
    if (declaration === undefined) return;
    const { name, content } = declaration;
    const place = { source, offset };
    if (content.kind === "EMPTY") invalid(`<${name}> must be empty`, place);
    if (content.kind !== "children") return;
    if (kind === "text") invalid(`<${name}> may hold only elements, not text`, place);
    if (kind === "space") this.checkStandalone(declaration, `the white space in <${name}>`, place);
  }

  private setOf(names: readonly string[]): ReadonlySet<string> {
    const set = this.sets.get(names) ?? new Set(names);
    this.sets.set(names, set);
    return set;
  }

  private startState(declaration: ElementDeclaration): ContentState | undefined {
    if (declaration.content.kind !== "children") return undefined;
    const state = this.startStates.get(declaration) ?? ContentState.start(declaration.content.particle);
    this.startStates.set(declaration, state);
    return state;
  }

  private checkPlacement(name: string, place: Declaration): void {
    const parent = this.open.at(-1);
    if (parent === undefined) {
      const { rootName } = this.context.dtd;
      if (rootName === undefined) invalid("the document has no DOCTYPE to validate against", place);
      if (rootName !== name) invalid(`the DOCTYPE says that the root element is <${rootName}>, not <${name}>`, place);
      return;
    }
    const { content, name: parentName } = parent.declaration;
    if (content.kind === "EMPTY") invalid(`<${parentName}> must be empty`, place);
    if (content.kind === "mixed" && !this.setOf(content.names).has(name))
      invalid(`<${name}> is not allowed in <${parentName}>`, place);
    if (parent.state === undefined) return;
    parent.state =
      parent.state.after(name) ??
      invalid(`<${name}> is not allowed here in <${parentName}>; ${expectation(parent)}`, place);
    this.context.work.spend(parent.state.size);
  }

  private checkAttributes(element: string, tag: StartTag, place: Declaration): void {
    const list = this.context.dtd.attributeLists.get(element);
    for (let i = 0; i < tag.count; i++) {
      const name = tag.names[i].text;
      const at = { source: place.source, offset: tag.offsets[i] };
      const declaration =
        list?.byName.get(name) ?? invalid(`the DTD does not declare the attribute "${name}" for <${element}>`, at);
      const value = declaration.type === "CDATA" ? tag.values[i] : collapseSpaces(tag.values[i]);
      if (value !== tag.values[i]) this.checkStandalone(declaration, `the spacing of "${name}"`, at);
      this.checkValue(declaration, value, at);
    }
    for (const { name } of list?.required ?? []) {
      if (!tag.has(name)) invalid(`<${element}> needs the attribute "${name.text}"`, place);
    }
    for (const { declaration, value } of list?.defaults ?? []) {
      if (tag.has(declaration.name)) continue;
      this.checkStandalone(declaration, `the default of "${declaration.name.text}"`, place);
      this.checkValue(declaration, value, place);
    }
  }

  private checkValue(declaration: AttributeDeclaration, value: string, place: Declaration): void {
    const { name, type, presence, defaultValue } = declaration;
    const expected =
      presence === "fixed" && value !== defaultValue
        ? `"${defaultValue}"`
        : unmetType(declaration, value, this.setOf(declaration.choices));
    if (expected !== undefined) invalid(`the attribute "${name.text}" must be ${expected}, not "${value}"`, place);
    if (type === "ID") {
      if (this.ids.has(value)) invalid(`the ID "${value}" is used twice`, place);
      this.ids.add(value);
    } else if (type.startsWith("IDREF")) {
      for (const id of value.split(" ")) if (!this.idReferences.has(id)) this.idReferences.set(id, place);
    } else if (type.startsWith("ENTIT")) {
      const unknown = value.split(" ").find((entity) => this.context.dtd.entities.get(entity)?.notation === undefined);
      if (unknown !== undefined) invalid(`"${unknown}" is not an unparsed entity`, place);
    }
  }

  private checkStandalone(declaration: Declaration, what: string, place: Declaration): void {
    if (this.context.standalone && declaration.source !== this.context.source) {
      invalid(`the document is standalone, but ${what} depends on a declaration outside it`, place);
    }
  }
}
