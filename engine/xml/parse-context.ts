import { Budget } from "../budget.js";
import type { Environment } from "../environment.js";
import { LimitError, type Location, ResourceError, XmlError } from "../errors.js";
import type { Resource } from "../resources/resolver.js";
import { type Catalog, readLocated } from "./catalog/locator.js";
import { checkedSource } from "./characters.js";
import { declaresIsoEntities, isWebDtd } from "./dtd/html-entities.js";
import { Dtd, type Entity, type ExternalId } from "./dtd/model.js";
import type { InputOptions } from "./input-options.js";
import { inputText, SGML_ENCODING_RULES, XML_ENCODING_RULES } from "./input-text.js";
import { ExpansionBudget, expansionError, type Limits, limitsOf, MAX_REFERENCE_DEPTH } from "./limits.js";
import { Repairs } from "./repairs.js";
import { Scanner } from "./scanner/scanner.js";
import { readXmlDeclaration, type XmlDeclaration } from "./scanner/xml-declaration.js";
import type { SourceText } from "./source-text.js";

/** A broken document can have an error in every tag, and the first few are enough. */
const MAX_WARNINGS = 20;

/** What the parts of one document's parse share: its DTD, its external texts, its warnings and its limits. */
export class ParseContext {
  readonly source: SourceText;
  readonly options: InputOptions;
  readonly dtd = new Dtd();
  standalone = false;
  version = "1.0";
  /** Finds the entities that the caller offers to every document. */
  supplement: ((name: string) => Entity | undefined) | undefined = undefined;
  /** Counts the steps of the parse, and calls the caller's watchdog every few thousand. */
  readonly work: Budget;
  readonly limits: Limits;
  readonly expansion: ExpansionBudget;
  readonly repairs: Repairs;
  private readonly environment: Environment;
  private readonly catalog: Catalog | undefined;
  private readonly openEntities: Entity[] = [];
  private readonly fetched = new Map<string, SourceText | null>();
  private readonly warned = new Set<string>();

  constructor(source: SourceText, options: InputOptions, environment: Environment, catalog?: Catalog) {
    this.source = source;
    this.options = options;
    this.environment = environment;
    this.catalog = catalog;
    this.work = new Budget(undefined, environment.watchdog);
    this.limits = limitsOf(options);
    this.expansion = new ExpansionBudget(this.limits);
    this.expansion.earn(source.size);
    this.repairs = new Repairs(options, environment.onMessage);
  }

  scan(source: SourceText): Scanner {
    return new Scanner(source, this.limits.valueLength);
  }

  declare({ version = "1.0", standalone }: XmlDeclaration): void {
    this.version = version;
    this.standalone = standalone;
  }

  /** An error that is fatal unless the `recover` option lets the caller repair it. */
  repair(error: string, repair: string, scanner: Scanner, at: number): void {
    this.repairs.report(scanner.inContext(error), repair, () => scanner.locate(at));
  }

  warn(text: string, location: Location): void {
    if (this.warned.size >= MAX_WARNINGS || this.warned.has(text)) return;
    this.warned.add(text);
    this.environment.onMessage({ kind: "warning", text, ...location });
  }

  /** An error that is fatal only when validating. */
  invalid(text: string, location: Location): void {
    if (this.options.validate) throw new XmlError(text, location);
    this.warn(text, location);
  }

  /** XML 4.1 lets a reference be undeclared if its declaration may be in a part of the DTD that was not read. */
  get needsDeclarations(): boolean {
    return !this.dtd.hasIndirectParts || this.standalone;
  }

  undeclared(reference: string, scanner: Scanner, start: number, advice = ""): void {
    const text = `the entity ${reference} is not declared${advice}`;
    if (this.needsDeclarations) scanner.fail(text, start);
    this.invalid(text, scanner.locate(start));
  }

  /** Counts text that the construct at `start` adds to the document. */
  spend(characters: number, scanner: Scanner, start: number): void {
    this.work.spend(1);
    if (!this.expansion.spend(characters)) throw expansionError(scanner.locate(start), this.limits);
  }

  /** The text of the entity referred to at `start`, to be followed by `leave`. Null if it cannot be had. */
  enter(entity: Entity, from: Scanner, start: number): Scanner | null {
    const { content, reference } = entity;
    if (this.openEntities.includes(entity)) from.fail(`the entity ${reference} refers to itself`, start);
    if (this.openEntities.length >= MAX_REFERENCE_DEPTH) {
      const reason = `entities are nested more than ${MAX_REFERENCE_DEPTH} deep (the entity expansion limit)`;
      throw new LimitError("entity expansion", reason, from.locate(start));
    }
    if (this.options.untrusted && typeof content !== "string" && reference.startsWith("&")) {
      from.fail(`a posted document cannot use the external entity ${reference}`, start);
    }
    const scanner =
      typeof content === "string"
        ? new Scanner(from.source, this.limits.valueLength, content, reference, from.offsetOf(start))
        : this.openExternal(content, `the entity ${reference}`, from, start);
    if (scanner === null) return null;
    this.spend(scanner.text.length, from, start);
    this.openEntities.push(entity);
    return scanner;
  }

  leave(): void {
    this.openEntities.pop();
  }

  /** A scanner past the declaration of an external text. Null, after a warning, if that cannot be read. */
  openExternal(id: ExternalId, what: string, from: Scanner, start: number): Scanner | null {
    const key = `${id.publicId}\n${id.systemId}\n${id.base}`;
    if (!this.fetched.has(key)) this.fetched.set(key, this.fetch(id, what, from, start));
    const source = this.fetched.get(key);
    if (!source) return null;
    const scanner = this.scan(source);
    const { version = "1.0" } = readXmlDeclaration(scanner, "entity");
    if (version !== "1.0" && version !== this.version)
      scanner.fail(`an XML ${this.version} document cannot use XML ${version} text`, 0);
    return scanner;
  }

  /** Notes that an external text is not read, in case built-in entities can stand in for it. */
  forgo({ publicId, systemId }: ExternalId): void {
    this.dtd.usesHtmlEntities ||= isWebDtd(publicId) || isWebDtd(systemId) || declaresIsoEntities(publicId);
  }

  private fetch(id: ExternalId, what: string, from: Scanner, start: number): SourceText | null {
    const builtIn = !this.options.validate && (isWebDtd(id.publicId) || isWebDtd(id.systemId));
    try {
      const resource = this.read(id, builtIn);
      const source = checkedSource(resource.uri, this.decode(resource));
      this.expansion.earnOnce(source);
      return source;
    } catch (error) {
      if (!(error instanceof ResourceError)) throw error;
      this.forgo(id);
      if (!builtIn) this.invalid(`${what} was not read: ${error.reason}`, from.locate(start));
      return null;
    }
  }

  private decode(resource: Resource): string {
    const { onMessage } = this.environment;
    if (this.options.format !== "docbook") return inputText(resource, XML_ENCODING_RULES, onMessage);
    return inputText(resource, SGML_ENCODING_RULES, onMessage, this.options.encoding);
  }

  private read({ publicId, systemId, base }: ExternalId, localOnly: boolean): Resource {
    if (this.options.untrusted) throw new ResourceError("denied", "a posted document may not load anything");
    if (systemId === undefined) {
      const copy = this.catalog?.lookUp(undefined, publicId);
      if (copy === undefined) throw new ResourceError("missing", "it has no address, and no catalog knows it");
      return this.environment.resolver.read(copy, "entity");
    }
    const uri = this.environment.resolver.resolve(systemId, base);
    return readLocated(uri, "entity", this.environment, () => {
      const copy =
        this.catalog?.lookUp(systemId, publicId) ?? (uri === systemId ? undefined : this.catalog?.lookUp(uri));
      if (copy === undefined && localOnly && !uri.startsWith("file:"))
        throw new ResourceError("denied", `${uri} is built in`);
      return copy;
    });
  }
}
