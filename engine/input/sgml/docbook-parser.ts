import { takeMemory } from "../../memory.js";
import { commentText, joined } from "../../xml/characters.js";
import { builtInEntity } from "../../xml/dtd/html-entities.js";
import { isNcName } from "../../xml/names.js";
import type { ParseContext } from "../../xml/parse-context.js";
import { END, type Scanner } from "../../xml/scanner/scanner.js";
import { BYTES_PER_NODE, type XmlDocument } from "../../xml/tree.js";
import type { PlainAttribute } from "../plain-element.js";
import { openMarkedSection, readSgmlDoctype } from "./declarations.js";
import { BARE_KEYWORDS, EMPTY_ELEMENTS, KEYWORD_ATTRIBUTES } from "./docbook-rules.js";
import { DocBookTree } from "./docbook-tree.js";
import { readComment, take, takeCharacter, takeName, takeReference } from "./tokens.js";

const TEXT = /[^<&\]/]+/y;
const VALUE_TEXT = /[^&"'\]]+/y;
/** SGML allows only name characters here, but people wrote addresses and percentages too. */
const UNQUOTED_VALUE = /[^\s<>"']+/y;
/** An empty element may end in `/>`, as in XML. */
const UNQUOTED_BEFORE_SLASH = /[^\s<>"']+(?!(?<=\/)>)/y;
const TAG_START = /(?=<[A-Za-z])/y;
const TAG_END = /(?=[<>/])/y;
const END_TAG_START = /<\/(?=[A-Za-z>])/y;
const DOCTYPE_START = /<!doctype/iy;
const INSTRUCTION_TARGET = /^(\S*)\s*/;

/** Reads DocBook SGML as people wrote it. It recurses only into entities. */
class DocBookParser {
  private readonly context: ParseContext;
  private readonly tree: DocBookTree;
  private includedSections = 0;
  /** The elements opened as `<name/`, each of which the next slash ends. */
  private readonly slashed: string[] = [];

  constructor(context: ParseContext) {
    this.context = context;
    this.tree = new DocBookTree(context);
  }

  read(): XmlDocument {
    const scanner = this.context.scan(this.context.source);
    this.content(scanner);
    return this.tree.finish(scanner);
  }

  private content(scanner: Scanner): void {
    const { tree } = this;
    while (scanner.peek() !== END) {
      this.context.work.spend(1);
      const start = scanner.pos;
      if (scanner.skip(TAG_START)) this.startTag(scanner);
      else if (scanner.skip(END_TAG_START)) this.endTag(scanner, start);
      else if (scanner.sees("<!") || scanner.sees("<?")) this.otherMarkup(scanner);
      else if (scanner.sees("&")) tree.text(this.reference(scanner, "content"), scanner, start);
      else if (this.includedSections > 0 && scanner.accept("]]>")) this.includedSections--;
      else if (this.slashed.length > 0 && scanner.accept("/")) tree.end(this.slashed.pop(), scanner, start);
      else tree.text(take(scanner, TEXT) ?? scanner.text[scanner.pos++], scanner, start);
    }
  }

  private startTag(scanner: Scanner): void {
    const start = scanner.pos++;
    const name = takeName(scanner) ?? "";
    const attributes = new Map<string, PlainAttribute>();
    for (scanner.skipSpace(); !scanner.skip(TAG_END); scanner.skipSpace()) {
      this.context.work.spend(1);
      const at = scanner.pos;
      const attribute = this.attribute(scanner, name);
      if (attributes.has(attribute.name)) scanner.fail(`the attribute "${attribute.name}" is given twice`, at);
      takeMemory(BYTES_PER_NODE);
      attributes.set(attribute.name, attribute);
    }
    const isOpen = this.tree.start(name, [...attributes.values()], scanner, start);
    if (scanner.accept("/>")) this.tree.end(name, scanner, start);
    else if (scanner.accept("/")) {
      if (isOpen) this.slashed.push(name);
    } else if (scanner.accept(">") && isOpen) scanner.accept("\n");
  }

  private attribute(scanner: Scanner, element: string): PlainAttribute {
    const word = takeName(scanner) ?? scanner.expected('an attribute name or ">"');
    scanner.skipSpace();
    if (!scanner.accept("=")) return { name: BARE_KEYWORDS.get(word) ?? word, value: word };
    scanner.skipSpace();
    const value = scanner.seesQuote()
      ? this.replaceableText(scanner, scanner.text[scanner.pos++]).replace(/[\t\n]/g, " ")
      : (take(scanner, EMPTY_ELEMENTS.has(element) ? UNQUOTED_BEFORE_SLASH : UNQUOTED_VALUE) ??
        scanner.expected("a value"));
    return { name: word, value: KEYWORD_ATTRIBUTES.has(word) ? value.toLowerCase() : value };
  }

  /** Text in which references are the only markup, up to a terminator or else to its end. */
  private replaceableText(scanner: Scanner, terminator?: string): string {
    const opening = scanner.pos - 1;
    let text = "";
    while (terminator === undefined ? scanner.peek() !== END : !scanner.accept(terminator)) {
      if (scanner.peek() === END) scanner.fail(`this text is never closed by ${terminator}`, opening);
      const piece = scanner.sees("&") ? this.reference(scanner, "text") : take(scanner, VALUE_TEXT);
      text = joined(text, piece ?? scanner.text[scanner.pos++]);
      this.context.work.spend(1);
      scanner.bounded(text, opening);
    }
    return text;
  }

  /** The text that a reference gives. In content, a declared entity is parsed instead, and gives none. */
  private reference(scanner: Scanner, place: "content" | "text"): string {
    const { context } = this;
    const start = scanner.pos;
    const character = takeCharacter(scanner);
    const name = character === undefined ? takeReference(scanner) : undefined;
    if (name === undefined) return character ?? "&";
    const entity = context.dtd.entities.get(name) ?? context.supplement?.(name) ?? builtInEntity(name);
    if (typeof entity === "string") return entity;
    if (entity === undefined) {
      context.warn(`the entity &${name}; is not declared, and stays as it is written`, scanner.locate(start));
      return scanner.text.slice(start, scanner.pos);
    }
    const inner = context.enter(entity, scanner, start);
    if (inner === null) return "";
    let text = "";
    if (entity.notation !== undefined) text = inner.text;
    else if (place === "text") text = this.replaceableText(inner);
    else this.content(inner);
    context.leave();
    return text;
  }

  private endTag(scanner: Scanner, start: number): void {
    const name = takeName(scanner);
    scanner.skipSpace();
    if (!scanner.sees("<")) scanner.expect(">");
    this.tree.end(name, scanner, start);
  }

  private otherMarkup(scanner: Scanner): void {
    const { tree } = this;
    const start = scanner.pos;
    if (scanner.sees("<!--")) tree.settled().comment(commentText(readComment(scanner)), scanner.offsetOf(start));
    else if (scanner.sees("<![")) this.markedSection(scanner);
    else if (scanner.accept("<?")) {
      const text = scanner.bounded(scanner.until(">", "processing instruction", start), start).replace(/\?$/, "");
      const [head, target] = INSTRUCTION_TARGET.exec(text) ?? ["", ""];
      if (isNcName(target) && target.toLowerCase() !== "xml") {
        tree.settled().instruction(target, text.slice(head.length), scanner.offsetOf(start));
      }
    } else if (scanner.skip(DOCTYPE_START)) readSgmlDoctype(scanner, this.context);
    else if (!scanner.accept("<!>")) scanner.fail('expected "<!--", "<![" or "<!DOCTYPE"');
  }

  private markedSection(scanner: Scanner): void {
    const start = scanner.pos;
    const keyword = openMarkedSection(scanner, this.context);
    if (keyword === "include") this.includedSections++;
    else if (keyword === "ignore") scanner.skipSection(start);
    else {
      const text = keyword === "cdata" ? scanner.until("]]>", "section", start) : this.replaceableText(scanner, "]]>");
      this.tree.text(text, scanner, start);
    }
  }
}

/** Parses the context's source as DocBook SGML, into the tree that its XML form would give. */
export function parseDocBookSource(context: ParseContext): XmlDocument {
  // The DTD is not read, so an entity that seems undeclared may well be declared there.
  context.dtd.hasIndirectParts = true;
  return new DocBookParser(context).read();
}
