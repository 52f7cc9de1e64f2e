import { randomUUID } from "node:crypto";
import type { Environment } from "../environment.js";
import { type PixslError, ResourceError, XmlError } from "../errors.js";
import { loadDocument } from "../input/parse.js";
import { serializeTree } from "../output/serialize.js";
import { inputText, XML_ENCODING_RULES } from "../xml/input-text.js";
import { ATTRIBUTE } from "../xml/names.js";
import { attributesOf, childrenOf, type XmlDocument, type XmlNode } from "../xml/tree.js";
import { isNodeSet, numberToText, toText } from "../xpath/convert.js";
import { Fragment } from "../xpath/fragment.js";
import type { Value } from "../xpath/values.js";
import { type RunOptions, XPathParameter } from "../xslt/api.js";
import { loadSaxon, type SaxonNode, type TransformOptions } from "./saxon-js.js";

/** A text file names no encoding, and SaxonJS does not pass on the one that `unparsed-text` was given. */
const TEXT_RULES = { ...XML_ENCODING_RULES, fallback: "windows-1252" };

/** The steps from the root to a node, by position alone, so that they need no namespaces. */
function pathTo(node: XmlNode): string {
  if (node.parent === null) return ".";
  const isAttribute = node.kind === ATTRIBUTE;
  const siblings = isAttribute ? attributesOf(node.parent) : childrenOf(node.parent);
  return `${pathTo(node.parent)}/${isAttribute ? "@*" : "node()"}[${siblings.indexOf(node) + 1}]`;
}

/** Hands the documents and values of one run to SaxonJS, and makes its reads pass through the resolver. */
export class Bridge {
  /** The last read that failed, which is the likely cause if the run fails. */
  failedRead: PixslError | undefined = undefined;
  /** A limit or an interruption, which the stylesheet must not be able to catch. */
  private fatal: unknown = undefined;
  private readonly saxon = loadSaxon();
  private readonly platform = this.saxon.getPlatform();
  private readonly parse = this.platform.parseXmlFromString;
  private readonly documents = new Map<XmlDocument, SaxonNode>();
  /** By the texts that SaxonJS was given, how to get the document that it would parse from each. */
  private readonly origins = new Map<string, () => SaxonNode>();

  constructor(
    private readonly environment: Environment,
    private readonly options: RunOptions,
  ) {}

  document(document: XmlDocument): SaxonNode {
    let converted = this.documents.get(document);
    if (converted === undefined) {
      converted = this.convert(document);
      this.documents.set(document, converted);
    }
    return converted;
  }

  /**
   * The options that name the source. SaxonJS gives a `document-uri()` only to a source that it asks to have parsed, so
   * it gets a placeholder text, for which the parser hands back the document.
   */
  source(document: XmlDocument): Pick<TransformOptions, "sourceText" | "sourceBaseURI"> {
    const sourceText = `<source id="${randomUUID()}"/>`;
    this.origins.set(sourceText, () => this.document(document));
    return { sourceText, sourceBaseURI: document.source.uri || undefined };
  }

  /** The parameters, by SaxonJS's names. XPath is evaluated at the source, and may refer to other parameters in any order. */
  parameters(source: XmlDocument): Record<string, unknown> {
    const params: Record<string, unknown> = {};
    let waiting: [string, XPathParameter][] = [];
    for (const [name, value] of this.options.params ?? []) {
      const key = name.startsWith("{") ? `Q${name}` : `Q{}${name}`;
      if (value instanceof XPathParameter) waiting.push([key, value]);
      else params[key] = this.value(value);
    }
    while (waiting.length > 0) {
      const errors: unknown[] = [];
      const before = waiting.length;
      waiting = waiting.filter(([key, { expression }]) => {
        try {
          params[key] = this.saxon.XPath.evaluate(expression, this.document(source), { params, resultForm: "xdm" });
          return false;
        } catch (error) {
          return errors.push(error);
        }
      });
      if (waiting.length === before) throw errors[0];
    }
    return params;
  }

  /** Does synchronous work during which SaxonJS reads nothing by itself. */
  confine<Result>(work: () => Result): Result {
    const { platform } = this;
    const { readFile, parseXmlFromString } = platform;
    platform.readFile = (uri) => this.guard(() => this.read(String(uri)));
    platform.parseXmlFromString = (text, ...rest) => {
      const load = this.origins.get(text);
      return load === undefined ? this.parse(text, ...rest) : this.guard(load);
    };
    let result: Result;
    try {
      result = work();
    } catch (error) {
      throw this.fatal ?? error;
    } finally {
      Object.assign(platform, { readFile, parseXmlFromString });
    }
    if (this.fatal !== undefined) throw this.fatal;
    return result;
  }

  /** Does work whose failure ends the run, whatever SaxonJS makes of it. */
  insist(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fatal ??= error;
      throw error;
    }
  }

  /** Turns a failure into one that `xsl:catch` and `doc-available` understand. */
  private guard<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (error instanceof ResourceError || error instanceof XmlError) this.failedRead = error;
      else this.fatal ??= error;
      throw new this.saxon.XError((error as Error).message, "FODC0002");
    }
  }

  private value(value: Value): unknown {
    if (value instanceof Fragment) return value.hasTree ? this.document(value.root.document) : value.text;
    // An integer or a decimal fits a parameter of any numeric type, which a double does not.
    if (typeof value === "number" && Number.isFinite(value)) {
      return this.saxon.XPath.evaluate(numberToText(value), null, { resultForm: "xdm" });
    }
    if (!isNodeSet(value)) return typeof value === "object" ? toText(value) : value;
    return value.map((node) => this.saxon.XPath.evaluate(pathTo(node), this.document(node.document)));
  }

  private read(uri: string): string {
    const { resolver, onMessage } = this.environment;
    const text = inputText(resolver.read(uri, "document"), TEXT_RULES, onMessage);
    this.origins.set(text, () => this.load(uri));
    return text;
  }

  private load(uri: string): SaxonNode {
    const { input = {}, loadDocument: load = loadDocument } = this.options;
    return this.convert(load(uri, input, this.environment));
  }

  private convert(document: XmlDocument): SaxonNode {
    const converted = this.parse(serializeTree(document, { method: "xml", omitXmlDeclaration: true }).text);
    if (document.source.uri !== "") this.platform.setDocURI(converted, document.source.uri);
    return converted;
  }
}
