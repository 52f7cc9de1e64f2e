import { type MessageHandler, PixslError } from "../../errors.js";
import { XML_NAMESPACE, XSLT_NAMESPACE } from "../../xml/names.js";
import { lookUpPrefix, type NamespaceScope } from "../../xml/namespaces.js";
import { attributeNode, attributeValue, type XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Expression } from "../../xpath/syntax.js";
import type { ExtensionLibrary } from "../extension-library.js";
import type { Needs } from "../syntax.js";

/** What the readers of all of a stylesheet's files share. */
export class Reader {
  readonly faults: PixslError[] = [];
  readonly library: ExtensionLibrary;
  /** Parsed expressions by namespaces and text: large stylesheets repeat the same few. */
  readonly expressions = new Map<NamespaceScope | null, Map<string, Expression>>();
  /** How many instructions with side effects have been read. */
  effects = 0;
  nesting = 0;
  readonly onMessage: MessageHandler;

  constructor(library: ExtensionLibrary, onMessage: MessageHandler) {
    this.library = library;
    this.onMessage = onMessage;
  }

  /** Records a static error. Reading goes on, so that all are reported together. */
  fault(node: XmlNode, cause: string): void {
    const site = SourcePosition.of(node);
    this.faults.push(new PixslError(site.describe(cause), site.location));
  }

  /** For what XSLT forbids and libxslt lets pass. */
  warn(node: XmlNode, cause: string): void {
    const site = SourcePosition.of(node);
    this.onMessage({ kind: "warning", text: site.describe(cause), ...site.location });
  }
}

/** What an element of a stylesheet takes over from those around it. */
export interface Surroundings {
  readonly reader: Reader;
  readonly forwardsCompatible: boolean;
  readonly preservesSpace: boolean;
  readonly excluded: ReadonlySet<string>;
  readonly extensions: ReadonlySet<string>;
  /** Collects what the instructions that share one focus need. */
  readonly needs: Needs;
  readonly inFunction: boolean;
}

/** For reading what libxslt ignores when it is wrong: its faults become warnings. Undefined if there were any. */
export function leniently<Read>({ reader }: Surroundings, read: () => Read): Read | undefined {
  const before = reader.faults.length;
  const result = read();
  const faults = reader.faults.splice(before);
  for (const { reason, file, line, column } of faults)
    reader.onMessage({ kind: "warning", text: reason, file, line, column });
  return faults.length === 0 ? result : undefined;
}

export function newNeeds(): Needs {
  return { size: false, rule: false, callees: [] };
}

export function outermost(reader: Reader): Surroundings {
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

export function withSpaceOf(element: XmlNode, outer: Surroundings): Surroundings {
  const space = attributeValue(element, XML_SPACE);
  return space === "preserve" || space === "default" ? { ...outer, preservesSpace: space === "preserve" } : outer;
}

/** Takes in the `version` and the lists of prefixes on `xsl:stylesheet`, or with `xsl:` on another element. */
export function withSettingsOf(element: XmlNode, outer: Surroundings): Surroundings {
  const mark = isXslt(element) ? "@" : `@{${XSLT_NAMESPACE}}`;
  const version = attributeValue(element, `${mark}version`);
  const extensions = namespacesListed(attributeNode(element, `${mark}extension-element-prefixes`), outer.reader);
  const excluded = namespacesListed(attributeNode(element, `${mark}exclude-result-prefixes`), outer.reader);
  return {
    ...outer,
    forwardsCompatible: version === undefined ? outer.forwardsCompatible : Number(version) !== 1,
    extensions: new Set([...outer.extensions, ...extensions]),
    excluded:
      extensions.length + excluded.length === 0
        ? outer.excluded
        : new Set([...outer.excluded, ...extensions, ...excluded]),
  };
}
