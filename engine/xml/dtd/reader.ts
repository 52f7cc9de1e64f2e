import { takeMemory } from "../../memory.js";
import { AMPERSAND, HASH, joined, PERCENT } from "../characters.js";
import type { ParseContext } from "../parse-context.js";
import { END, type Scanner } from "../scanner/scanner.js";
import type { AttributeDeclaration, ExternalId } from "./model.js";

const BYTES_PER_PART = 200;
const ENTITY_TEXT = /[^%&"']+/y;
const NOT_IN_PUBLIC_ID = /[^-\w \r\n'()+,./:=?;!*#@$%]/;

/** The tokens of a DTD subset, read through its parameter entities. */
export class DtdReader {
  /** The text being read: the subset itself, or a parameter entity. */
  scanner: Scanner;
  readonly context: ParseContext;
  /** Attribute definitions that have been read, by their text. */
  readonly knownDefinitions = new Map<string, readonly AttributeDeclaration[]>();
  private readonly suspended: Scanner[] = [];
  private readonly isInternalSubset: boolean;

  constructor(subset: Scanner, context: ParseContext) {
    this.scanner = subset;
    this.context = context;
    this.isInternalSubset = subset.source === context.source;
  }

  /** Whether this is the document's own text, where parameter entities can only hold whole declarations. */
  get inDocument(): boolean {
    return this.isInternalSubset && this.suspended.length === 0;
  }

  /** Skips white space, and enters and leaves parameter entities, whose edges count as white space. */
  skipSpace(betweenDeclarations = false): boolean {
    for (let spaced = false; ; spaced = true) {
      const { scanner } = this;
      const skipped = scanner.skipSpace();
      const code = scanner.peek();
      if (code === PERCENT && scanner.seesName(scanner.pos + 1)) {
        if (!betweenDeclarations) this.refuseInDocument();
        const inner = this.enterEntity(scanner);
        if (inner === null) continue;
        this.suspended.push(scanner);
        this.scanner = inner;
      } else {
        const outer = code === END ? this.suspended.pop() : undefined;
        if (outer === undefined) return spaced || skipped;
        this.context.leave();
        this.scanner = outer;
      }
    }
  }

  /** Counts a part of a declaration: its head, an attribute, or a member of a group or an enumeration. */
  countPart(times = 1): void {
    takeMemory(times * BYTES_PER_PART);
    this.context.work.spend(times * 4);
  }

  requireSpace(): void {
    if (!this.skipSpace()) this.scanner.expected("white space");
  }

  /** A name with white space before it. */
  nextName(what: string): string {
    this.requireSpace();
    return this.scanner.name(what);
  }

  /** Reads the token that closes a construct, which must be in the text that opened it. */
  close(token: string, opener: Scanner): void {
    this.skipSpace();
    this.scanner.expect(token);
    if (this.scanner !== opener)
      this.scanner.fail(`"${token}" is not in the same entity as the start of what it closes`);
  }

  /** `SYSTEM "..."` or `PUBLIC "..." "..."`, if one is next. Only a notation may leave out the address. */
  externalId(needsAddress = true): ExternalId | undefined {
    const base = this.scanner.source.uri;
    if (this.scanner.accept("SYSTEM")) {
      this.requireSpace();
      return { systemId: this.scanner.literal("an address"), base };
    }
    if (!this.scanner.accept("PUBLIC")) return undefined;
    this.requireSpace();
    const written = this.scanner.literal("a public identifier");
    const forbidden = NOT_IN_PUBLIC_ID.exec(written);
    if (forbidden !== null) this.scanner.fail(`a public identifier cannot hold "${forbidden[0]}"`);
    const publicId = written.trim().replace(/\s+/g, " ");
    const spaced = this.skipSpace();
    if (!needsAddress && !this.scanner.seesQuote()) return { publicId, base };
    if (!spaced) this.scanner.expected("white space and an address after the public identifier");
    return { publicId, systemId: this.scanner.literal("an address"), base };
  }

  /** An entity's quoted value as replacement text: general entities are left for later (XML 4.5). */
  entityValue(): string {
    const { scanner } = this;
    const value = this.entityText(scanner, scanner.codeAt(scanner.pos++));
    scanner.pos++;
    return value;
  }

  private entityText(scanner: Scanner, terminator: number): string {
    const opening = scanner.pos - 1;
    let value = "";
    for (;;) {
      const start = scanner.pos;
      if (scanner.skip(ENTITY_TEXT)) value = joined(value, scanner.text.slice(start, scanner.pos));
      scanner.bounded(value, opening);
      const code = scanner.peek();
      if (code === terminator) return value;
      if (code === END) scanner.fail("this value's quote is never closed", opening);
      value = joined(value, this.specialText(scanner, code));
    }
  }

  /** The text of a reference, or of a quote that does not end the value. */
  private specialText(scanner: Scanner, code: number): string {
    this.context.work.spend(1);
    if (code === PERCENT) return this.includedText(scanner);
    if (code !== AMPERSAND) return scanner.text[scanner.pos++];
    return scanner.codeAt(scanner.pos + 1) === HASH ? scanner.characterReference() : `&${scanner.referenceName()};`;
  }

  private includedText(scanner: Scanner): string {
    if (scanner.seesName(scanner.pos + 1)) this.refuseInDocument();
    const inner = this.enterEntity(scanner);
    if (inner === null) return "";
    const text = this.entityText(inner, END);
    this.context.leave();
    return text;
  }

  private refuseInDocument(): void {
    if (this.inDocument) this.scanner.fail("only an external DTD can use a parameter entity inside a declaration");
  }

  private enterEntity(scanner: Scanner): Scanner | null {
    const { context } = this;
    const start = scanner.pos;
    const name = scanner.referenceName();
    const entity = context.dtd.parameterEntities.get(name);
    if (entity === undefined) context.undeclared(`%${name};`, scanner, start);
    context.dtd.hasIndirectParts = true;
    // The hooks by which a DTD can be customized are empty, and are most of its references.
    if (entity?.content === "") context.work.spend(1);
    return entity === undefined || entity.content === "" ? null : context.enter(entity, scanner, start);
  }
}
