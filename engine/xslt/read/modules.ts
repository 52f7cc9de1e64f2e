import type { Environment } from "../../environment.js";
import { PixslError, ResourceError, StylesheetError, XmlError } from "../../errors.js";
import { loadDocument } from "../../input/parse.js";
import { fileOf, splitFragment } from "../../resources/uri.js";
import type { InputOptions } from "../../xml/input-options.js";
import { ROOT, XSLT_NAMESPACE } from "../../xml/names.js";
import {
  attributeNode,
  baseUriOf,
  documentElement,
  locationOf,
  type XmlDocument,
  type XmlNode,
} from "../../xml/tree.js";
import { embeddedStylesheet, isStylesheetElement } from "../embedded.js";
import { required } from "./attributes.js";
import { significantChildren } from "./body.js";
import { isXslt, type Reader, rootContext, type StaticContext, withSettingsOf, withSpaceOf } from "./reading.js";
import { checkAttributes } from "./unknown-names.js";

/** A top-level element, or the root of a simplified stylesheet. */
export interface TopLevel {
  readonly element: XmlNode;
  readonly context: StaticContext;
  readonly isSimplified: boolean;
}

/** A stylesheet with all that it includes. */
interface Level {
  readonly elements: TopLevel[];
  /** As in libxslt, a namespace that one of its files excludes stays excluded in all that is read later. */
  excluded: ReadonlySet<string>;
}

/** A file can be imported many times, so without a limit a few small files could expand to millions of modules. */
const MAX_MODULES = 5000;
const MAX_IMPORT_DEPTH = 100;

/** Follows imports and includes, and sorts the top-level elements by import precedence. */
export class ModuleLoader {
  /** The elements of each precedence, from the lowest. */
  readonly levels: TopLevel[][] = [];
  readonly documents = new Map<string, XmlDocument>();
  private readonly open: XmlNode[] = [];
  private count = 0;

  constructor(
    private readonly reader: Reader,
    private readonly environment: Environment,
    private readonly input: InputOptions,
  ) {}

  /** Adds a stylesheet, which then outranks all that were added before. */
  import(stylesheet: XmlNode): void {
    const level: Level = { elements: [], excluded: new Set() };
    this.include(stylesheet, level);
    this.levels.push(level.elements);
  }

  private include(stylesheet: XmlNode, level: Level): void {
    const { document } = stylesheet;
    const root = stylesheet.kind === ROOT ? documentElement(document) : stylesheet;
    this.documents.set(document.source.uri, document);
    if (root !== null && isStylesheetElement(root)) this.includeChildren(root, level);
    else if (root !== null && attributeNode(root, `@{${XSLT_NAMESPACE}}version`) !== null) {
      level.elements.push({ element: root, context: rootContext(this.reader), isSimplified: true });
    } else this.reader.error(root ?? stylesheet, notAStylesheet(root));
  }

  private includeChildren(root: XmlNode, level: Level): void {
    let context = withSpaceOf(root, withSettingsOf(root, rootContext(this.reader)));
    level.excluded = new Set([...level.excluded, ...context.excluded]);
    if (attributeNode(root, "@version") === null) this.reader.warn(root, `${root.name.qualified} has no version`);
    checkAttributes(root, this.reader);
    this.open.push(root);
    let importsEnded = false;
    for (const element of significantChildren(root)) {
      if (context.excluded !== level.excluded) context = { ...context, excluded: level.excluded };
      const isImport = isXslt(element, "import");
      if (isImport && importsEnded && !context.forwardsCompatible) {
        this.reader.error(element, "xsl:import must come before every other top-level element");
      } else if (isImport || isXslt(element, "include")) {
        checkAttributes(element, this.reader);
        const target = this.load(required(element, "@href", context));
        if (target !== undefined && isImport) this.import(target);
        else if (target !== undefined) this.include(target, level);
      } else level.elements.push({ element, context: withSpaceOf(element, context), isSimplified: false });
      importsEnded ||= !isImport;
    }
    this.open.pop();
  }

  private load(href: XmlNode | null): XmlNode | undefined {
    if (href === null) return undefined;
    try {
      return this.find(href);
    } catch (error) {
      if (error instanceof XmlError) this.reader.errors.push(error);
      else if (error instanceof ResourceError) this.reader.error(href, `${error.reason},`);
      else throw error;
      return undefined;
    }
  }

  private find(href: XmlNode): XmlNode | undefined {
    if (++this.count > MAX_MODULES || this.open.length > MAX_IMPORT_DEPTH) {
      const reason = `a stylesheet may have ${MAX_MODULES} imports and includes, ${MAX_IMPORT_DEPTH} deep`;
      throw new StylesheetError([new PixslError(reason, locationOf(href))]);
    }
    const [uri, id] = splitFragment(this.environment.resolver.resolve(href.value as string, baseUriOf(href)));
    const document = this.documents.get(uri) ?? loadDocument(uri, this.input, this.environment, "stylesheet");
    this.documents.set(uri, document);
    const target = id ? embeddedStylesheet(document, id) : (documentElement(document) ?? document.root);
    if (target === undefined) this.reader.error(href, `${fileOf(uri)} has no stylesheet with that id,`);
    else if (this.open.includes(target)) this.reader.error(href, "the stylesheet imports or includes itself");
    else return target;
    return undefined;
  }
}

function notAStylesheet(root: XmlNode | null): string {
  if (root === null) return "this is not a stylesheet: it has no root element";
  const { local, uri, qualified } = root.name;
  if (local !== "stylesheet" && local !== "transform") {
    return `this is not a stylesheet: its root is <${qualified}>, with no xsl:version attribute`;
  }
  return `<${qualified}> is in ${uri ? `the namespace ${uri}` : "no namespace"}, but XSLT's is ${XSLT_NAMESPACE}`;
}
