import { SaxesParser } from "saxes";
import { findEncoding, markedEncoding, UTF_8 } from "../encoding/index.js";
import type { Environment } from "../environment.js";
import { XmlError } from "../errors.js";
import type { Purpose } from "../resources/resolver.js";
import type { InputOptions } from "./input-options.js";
import { attributeName, elementName } from "./names.js";
import { declareNamespace, lookUpPrefix } from "./namespaces.js";
import { SourceText } from "./source-text.js";
import type { XmlDocument } from "./tree.js";
import { TreeBuilder } from "./tree-builder.js";

/** Bytes or text with their address, which may be "". */
export type XmlInput =
  | { readonly uri: string; readonly bytes: Uint8Array; readonly charset?: string }
  | { readonly uri: string; readonly text: string };

export function parseDocument(input: XmlInput, options: InputOptions, _environment: Environment): XmlDocument {
  const decode = (bytes: Uint8Array, charset?: string) => {
    const declared = /^<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(Buffer.from(bytes.subarray(0, 200)).toString());
    const label = options.encoding ?? charset ?? declared?.[1] ?? "UTF-8";
    return (markedEncoding(bytes) ?? findEncoding(label) ?? UTF_8).decode(bytes);
  };
  const source = new SourceText(input.uri, "text" in input ? input.text : decode(input.bytes, input.charset));
  const builder = new TreeBuilder(source);
  const parser = new SaxesParser({ position: false, xmlns: false });
  let start = 0;
  parser.on("error", (error) => {
    throw new XmlError(error.message, source.locate(parser.position));
  });
  parser.on("opentagstart", ({ name }) => {
    start = parser.position - name.length - 2;
  });
  parser.on("opentag", ({ name, attributes }) => {
    let scope = builder.parent.namespaces;
    for (const key in attributes) {
      if (key === "xmlns" || key.startsWith("xmlns:")) scope = declareNamespace(scope, key.slice(6), attributes[key]);
    }
    const uriOf = (qualified: string) => lookUpPrefix(scope, qualified.slice(0, Math.max(0, qualified.indexOf(":"))));
    builder.startElement(elementName(name, uriOf(name)), scope, start);
    for (const key in attributes) {
      if (key === "xmlns" || key.startsWith("xmlns:")) continue;
      builder.attribute(attributeName(key, key.includes(":") ? uriOf(key) : ""), attributes[key]);
    }
  });
  parser.on("closetag", () => builder.endElement());
  parser.on("text", (text) => builder.parent.parent && builder.text(text));
  parser.on("cdata", (text) => builder.text(text));
  parser.on("comment", (text) => builder.comment(text));
  parser.on("processinginstruction", ({ target, body }) => builder.instruction(target, body));
  parser.write(source.text).close();
  return builder.finish();
}

/** Reads the document at an absolute URI through the resolver, and parses it. It fits `DocumentLoader`. */
export function loadDocument(
  uri: string,
  options: InputOptions,
  environment: Environment,
  purpose: Purpose = "document",
): XmlDocument {
  return parseDocument(environment.resolver.read(uri, purpose), options, environment);
}
