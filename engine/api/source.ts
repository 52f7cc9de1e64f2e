import type { Environment } from "../environment.js";
import { PixslError } from "../errors.js";
import { loadDocument, parseDocument } from "../input/parse.js";
import { settle } from "../resources/network/settle.js";
import type { InputOptions } from "../xml/input-options.js";
import { XmlDocument } from "../xml/tree.js";
import { type AccessOptions, environmentFor, uriOf } from "./access.js";

/** Where XML comes from. `baseUri`, a path or URL, is what the references in text or bytes are relative to. */
export type Source =
  | { readonly file: string | URL }
  | { readonly text: string; readonly baseUri?: string | URL }
  | { readonly bytes: Uint8Array; readonly baseUri?: string | URL };

export interface ParseOptions extends AccessOptions, InputOptions {}

function isSource(source: unknown): source is Source {
  if (typeof source !== "object" || source === null) return false;
  if ("file" in source) return typeof source.file === "string" || source.file instanceof URL;
  return "text" in source ? typeof source.text === "string" : "bytes" in source && source.bytes instanceof Uint8Array;
}

function addressOf(source: Source | XmlDocument): string {
  if (source instanceof XmlDocument) return source.source.uri;
  if (!isSource(source)) throw new PixslError("expected { file }, { text }, { bytes } or a document from parseXml()");
  const location = "file" in source ? source.file : source.baseUri;
  return location === undefined ? "" : uriOf(location);
}

/** The URIs of a source and of the files that its options name. */
export function namedBy(source: Source | XmlDocument, { catalogs, entities }: InputOptions): string[] {
  const named = [addressOf(source)];
  if (catalogs !== undefined) named.push(...catalogs.map(uriOf));
  if (entities !== undefined) named.push(uriOf(entities));
  return named;
}

/** The options that hold for every document that a stylesheet loads, and not only for its source. */
export function commonInput(options: InputOptions): InputOptions {
  const { loadDtd, detectIds, defaultAttributes, xinclude, catalogs, entities, recover, huge } = options;
  return { loadDtd, detectIds, defaultAttributes, xinclude, catalogs, entities, recover, huge };
}

/** `uri` is the address of the source, as the first of `namedBy`. */
export function readSource(
  source: Source | XmlDocument,
  uri: string,
  options: InputOptions,
  environment: Environment,
): XmlDocument {
  if (source instanceof XmlDocument) return source;
  if ("file" in source) return loadDocument(uri, options, environment, "source");
  return parseDocument(
    "text" in source ? { uri, text: source.text } : { uri, bytes: source.bytes },
    options,
    environment,
  );
}

/** A document keeps its bytes and reads them later, so one that outlives the call must not share the caller's. */
export function withOwnBytes<Given extends Source | XmlDocument>(source: Given): Given {
  return "bytes" in source ? { ...source, bytes: Buffer.from(source.bytes) } : source;
}

/**
 * Parses a document, which any number of transforms can then share.
 *
 * @example
 * const document = await parseXml({ file: "index.xml" }, { validate: true });
 */
export async function parseXml(source: Source, options: ParseOptions = {}): Promise<XmlDocument> {
  const named = namedBy(source, options);
  return settle(environmentFor(options, named), (environment) =>
    readSource(withOwnBytes(source), named[0], options, environment),
  );
}
