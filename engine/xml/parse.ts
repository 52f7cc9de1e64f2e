import type { Environment } from "../environment.js";
import type { Purpose } from "../resources/resolver.js";
import { Catalogs, uriOfPath } from "./catalog/catalogs.js";
import type { Entity } from "./dtd/model.js";
import { readSubset } from "./dtd/subset.js";
import type { InputOptions } from "./input-options.js";
import { inputText, XML_ENCODING_RULES, type XmlInput } from "./input-text.js";
import { type Catalog, readLocated } from "./locator.js";
import { ParseContext } from "./parse-context.js";
import { SourceText } from "./source-text.js";
import { checkedSource } from "./syntax/characters.js";
import { parseXmlSource } from "./syntax/document-parser.js";
import { Scanner } from "./syntax/scanner.js";
import { readXmlDeclaration } from "./syntax/xml-declaration.js";
import type { XmlDocument } from "./tree.js";

export type { XmlInput };

function catalogOf({ catalogs = [] }: InputOptions, environment: Environment): Catalog | undefined {
  return catalogs.length === 0 ? undefined : new Catalogs(catalogs, environment);
}

/** The entities of the DTD that the `entities` option names. */
function readSharedEntities(path: string, environment: Environment, catalog?: Catalog): Map<string, Entity> {
  const uri = uriOfPath(path);
  const resource = readLocated(uri, "entity", environment, () => catalog?.lookUp(uri));
  const scanner = new Scanner(
    checkedSource(resource.uri, inputText(resource, XML_ENCODING_RULES, environment.onMessage)),
  );
  const context = new ParseContext(new SourceText(""), {}, environment, catalog);
  context.dtd.hasIndirectParts = true;
  readXmlDeclaration(scanner, "entity");
  readSubset(scanner, context);
  return context.dtd.entities;
}

/** Parses bytes or text. It throws an `XmlError` or a `LimitError`, or an `Interruption` from the resolver. */
export function parseDocument(input: XmlInput, options: InputOptions, environment: Environment): XmlDocument {
  const source = checkedSource(
    input.uri,
    inputText(input, XML_ENCODING_RULES, environment.onMessage, options.encoding),
  );
  const catalog = catalogOf(options, environment);
  const context = new ParseContext(source, options, environment, catalog);
  const { entities } = options;
  if (entities !== undefined) {
    let shared: Map<string, Entity> | undefined;
    context.supplement = (name) => {
      shared ??= readSharedEntities(entities, environment, catalog);
      return shared.get(name);
    };
  }
  return parseXmlSource(context);
}

/** Reads the document at an absolute URI, or its copy in a catalog, and parses it. It fits `DocumentLoader`. */
export function loadDocument(
  uri: string,
  options: InputOptions,
  environment: Environment,
  purpose: Purpose = "document",
): XmlDocument {
  const resource = readLocated(uri, purpose, environment, () => catalogOf(options, environment)?.lookUp(uri));
  return parseDocument(resource, options, environment);
}
