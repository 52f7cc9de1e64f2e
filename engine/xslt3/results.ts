import type { Budget } from "../budget.js";
import type { Environment } from "../environment.js";
import { parseDocument } from "../input/parse.js";
import { copyLeaf, copyTree } from "../output/copy.js";
import { encodingOf, requireEncodable, SerializedText } from "../output/encoding/charset.js";
import type { OutputMethod, Serialized } from "../output/settings.js";
import { TreeOutput } from "../output/tree-output.js";
import { MEDIA_TYPES } from "../output/writers/method.js";
import { ELEMENT } from "../xml/names.js";
import { SourceText } from "../xml/source-text.js";
import { childrenOf, documentElement, type XmlDocument, type XmlNode } from "../xml/tree.js";

const METHODS = new Map<string, [OutputMethod, mediaType: string]>([
  ["html", ["html", "text/html"]],
  ["xhtml", ["xml", "application/xhtml+xml"]],
  ["text", ["text", "text/plain"]],
  ["json", ["text", "application/json"]],
  ["adaptive", ["text", "text/plain"]],
]);

const HEAD_LENGTH = 8192;
const FIRST_TAG = /<(?![?!])(?:([^\s:>]+):)?([^\s/>]+)([^>]*)>/;

/** SaxonJS does not say which method it chose, so it is told from the start of the text. */
function kindOf(text: string, declared: string | undefined): [OutputMethod, mediaType: string] {
  const head = text.slice(0, HEAD_LENGTH);
  const [, prefix, name, attributes = ""] = FIRST_TAG.exec(head.replace(/<!--[\s\S]*?-->/g, "")) ?? [];
  const namespace = attributes.split(prefix ? ` xmlns:${prefix}="` : ' xmlns="')[1]?.split('"')[0];
  const isHtml = namespace === undefined && name?.toLowerCase() === "html";
  const method = declared ?? (isHtml ? "html" : /^[[{]/.test(head) ? "json" : "xml");
  return METHODS.get(method) ?? ["xml", MEDIA_TYPES.get(namespace ?? "") ?? "application/xml"];
}

/** Text that SaxonJS serialized with these attributes of `xsl:output`. */
export function serialized(text: string, output: ReadonlyMap<string, string>): Serialized {
  const encoding = encodingOf({ encoding: output.get("encoding") });
  requireEncodable(text, encoding, "this part of the result");
  const [method, mediaType] = kindOf(text, output.get("method"));
  return new SerializedText(text, method, output.get("media-type") ?? mediaType, encoding);
}

/** Markup as a tree. It may have text, or several elements, at its top. */
export function treeOf(markup: string, source: XmlDocument, environment: Environment, budget: Budget): XmlDocument {
  const wrapped = parseDocument({ uri: "", text: `<result>${markup}</result>` }, {}, environment);
  const out = new TreeOutput(budget, new SourceText(source.source.uri));
  for (const node of childrenOf(documentElement(wrapped) as XmlNode)) {
    if (node.kind === ELEMENT) copyTree(node, out, budget);
    else copyLeaf(node, out);
  }
  return out.finishDocument();
}
