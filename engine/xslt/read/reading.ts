import type { Compatibility } from "../../compatibility.js";
import { type MessageHandler, PixslError } from "../../errors.js";
import { XML_NAMESPACE, XSLT_NAMESPACE } from "../../xml/names.js";
import { lookUpPrefix, type NamespaceScope } from "../../xml/namespaces.js";
import { attributeNode, attributeValue, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Expression } from "../../xpath/syntax.js";
import type { ExtensionLibrary } from "../extension-library.js";
import type { Instruction, Needs } from "../syntax.js";

/** Returns undefined for an element that does nothing. */
export type InstructionReader = (
  element: XmlNode,
  context: StaticContext,
  locals: Locals | null,
) => Instruction | undefined;

/** An error at a node of a stylesheet. `advice` is a sentence that starts with a space, or empty. */
export function errorAt(node: XmlNode, cause: string, advice = ""): PixslError {
  const position = SourcePosition.of(node);
  return new PixslError(position.describe(cause) + (advice && `.${advice}`), position.location);
}

/** The state of reading one stylesheet, with all the files that it imports and includes. */
export class Reader {
  readonly errors: PixslError[] = [];
  /** Parsed expressions by namespaces and text, since large stylesheets repeat the same few. */
  readonly expressions = new Map<NamespaceScope | null, Map<string, Expression>>();
  /** How many instructions with side effects have been read. */
  effects = 0;
  /** How many elements of a template are open. */
  nesting = 0;

  constructor(
    readonly library: ExtensionLibrary,
    readonly compatibility: Compatibility | undefined,
    /** Is passed in because instructions and bodies contain each other, and their modules must not import each other. */
    readonly readInstruction: InstructionReader,
    private readonly onMessage: MessageHandler,
  ) {}

  /** Records a static error. Reading goes on, so that all errors are reported together. */
  error(node: XmlNode, cause: string, advice?: string): void {
    this.errors.push(errorAt(node, cause, advice));
  }

  /** Reports a mistake that does not keep the stylesheet from loading. */
  warn(node: XmlNode, cause: string, advice?: string): void {
    this.logAsWarning(errorAt(node, cause, advice));
  }

  /** Runs `read` with its errors turned into warnings. Returns undefined if there were any. */
  leniently<Read>(read: () => Read): Read | undefined {
    const before = this.errors.length;
    const result = read();
    const errors = this.errors.splice(before);
    for (const error of errors) this.logAsWarning(error);
    return errors.length === 0 ? result : undefined;
  }

  private logAsWarning({ reason, file, line, column }: PixslError): void {
    this.onMessage({ kind: "warning", text: reason, file, line, column });
  }
}

/** A linked list of the local variables in scope, innermost first. */
export interface Locals {
  readonly name: string;
  readonly outer: Locals | null;
}

/** What an element of a stylesheet inherits from the elements around it. */
export interface StaticContext {
  readonly reader: Reader;
  /** The declared version is not 1.0, so what XSLT 1.0 lacks is an error only if it is reached (section 2.5). */
  readonly forwardsCompatible: boolean;
  readonly preservesSpace: boolean;
  /** The namespaces that literal elements do not copy to the result. */
  readonly excluded: ReadonlySet<string>;
  /** The namespaces of extension elements. */
  readonly extensions: ReadonlySet<string>;
  /** Collects what the instructions that share one context node need. */
  readonly needs: Needs;
  readonly inFunction: boolean;
}

/** Reports an error that libxslt overlooks. It is only a warning if the stylesheet may have been tested that way. */
export function tolerate(node: XmlNode, cause: string, context: StaticContext, advice?: string): void {
  const { reader } = context;
  if (reader.compatibility !== undefined || context.forwardsCompatible) reader.warn(node, cause, advice);
  else reader.error(node, cause, advice);
}

export function newNeeds(): Needs {
  return { size: false, rule: false, callees: [] };
}

export function rootContext(reader: Reader): StaticContext {
  return {
    reader,
    forwardsCompatible: false,
    preservesSpace: false,
    excluded: new Set([XSLT_NAMESPACE]),
    extensions: new Set(),
    needs: newNeeds(),
    inFunction: false,
  };
}

export function isXslt(node: XmlNode, local?: string): boolean {
  return node.name.uri === XSLT_NAMESPACE && (local === undefined || node.name.local === local);
}

export function words(text: string | null): string[] {
  return text?.match(/[^ \t\r\n]+/g) ?? [];
}

function namespacesListed(attribute: XmlNode | null, reader: Reader): string[] {
  if (attribute === null) return [];
  return words(attribute.value).flatMap((prefix) => {
    const uri = lookUpPrefix((attribute.parent as XmlNode).namespaces, prefix === "#default" ? "" : prefix);
    if (uri === undefined) reader.warn(attribute, `the prefix "${prefix}" is not declared`);
    return uri ? [uri] : [];
  });
}

const XML_SPACE = `@{${XML_NAMESPACE}}space`;

export function withSpaceOf(element: XmlNode, outer: StaticContext): StaticContext {
  const space = attributeValue(element, XML_SPACE);
  return space === "preserve" || space === "default" ? { ...outer, preservesSpace: space === "preserve" } : outer;
}

/** libxslt compares the version as text, so that to it "1" is not 1.0. */
function isOtherVersion(version: string, { compatibility }: Reader): boolean {
  return compatibility === undefined ? Number(version) !== 1 : version !== "1.0";
}

/** Applies the `version` and prefix lists of `xsl:stylesheet`, or their `xsl:` forms on a literal element. */
export function withSettingsOf(element: XmlNode, outer: StaticContext): StaticContext {
  const keyStart = isXslt(element) ? "@" : `@{${XSLT_NAMESPACE}}`;
  const version = attributeValue(element, `${keyStart}version`);
  const extensions = namespacesListed(attributeNode(element, `${keyStart}extension-element-prefixes`), outer.reader);
  const excluded = namespacesListed(attributeNode(element, `${keyStart}exclude-result-prefixes`), outer.reader);
  return {
    ...outer,
    forwardsCompatible: version === undefined ? outer.forwardsCompatible : isOtherVersion(version, outer.reader),
    extensions: new Set([...outer.extensions, ...extensions]),
    excluded:
      extensions.length + excluded.length === 0
        ? outer.excluded
        : new Set([...outer.excluded, ...extensions, ...excluded]),
  };
}
