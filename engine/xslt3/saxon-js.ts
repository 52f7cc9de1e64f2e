import { createRequire } from "node:module";
import { PixslError } from "../errors.js";
import { lazily } from "../late-packages.js";

/** A node of SaxonJS's own DOM. */
export interface SaxonNode {
  readonly textContent: string | null;
}

/** A node of a compiled stylesheet, in the form that `xslt3 -export` writes. */
export interface Exported {
  /** The kind of the node. */
  readonly N: string;
  readonly C?: readonly Exported[];
  readonly name?: string;
  readonly value?: string;
}

export interface SaxonError extends Error {
  readonly code?: unknown;
  readonly xsltModule?: string;
  readonly xsltLineNr?: string | number;
}

/** How SaxonJS reaches its host. */
export interface Platform {
  readFile(uri: string | URL): string;
  parseXmlFromString(text: string, ...rest: unknown[]): SaxonNode;
  setDocURI(document: SaxonNode, uri: string): void;
}

export interface TransformOptions {
  readonly stylesheetInternal: Exported;
  readonly sourceText: string;
  readonly sourceBaseURI: string | undefined;
  readonly stylesheetParams: Record<string, unknown>;
  readonly destination: "serialized" | "document";
  readonly baseOutputURI: string;
  deliverMessage(message: SaxonNode): void;
  deliverResultDocument(): { destination: "serialized"; save(uri: URL, text: string, encoding?: string): void };
}

/** The part of the package that is used. It has no types of its own. */
export interface SaxonJs {
  readonly XError: new (message: string, code: string) => SaxonError;
  readonly XPath: {
    evaluate(expression: string, context: SaxonNode | null, options?: { params?: object; resultForm?: "xdm" }): unknown;
  };
  getPlatform(): Platform;
  setLogLevel(level: number): void;
  serialize(node: unknown, options: Record<string, string | boolean>): string;
  transform(options: TransformOptions, execution: "sync"): { readonly principalResult: unknown };
}

const ADVICE =
  'the saxon engine needs the optional packages saxon-js and xslt3. Install them with "npm install saxon-js xslt3"';

const requireSaxon = lazily<SaxonJs>("saxon-js");

export function loadSaxon(): SaxonJs {
  try {
    return requireSaxon();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
    throw new PixslError(ADVICE, {}, { cause });
  }
}

/** Finds the script of SaxonJS's compiler without loading it. If a package is missing, the error says what to install. */
export function findCompiler(): string {
  const { resolve } = createRequire(import.meta.url);
  try {
    resolve("saxon-js");
    return resolve("xslt3");
  } catch (cause) {
    throw new PixslError(ADVICE, {}, { cause });
  }
}

/** The versions of the compiler and of the runtime. A compiled stylesheet is good only for these. */
export function saxonVersions(): string[] {
  const require = createRequire(import.meta.url);
  return ["xslt3", "saxon-js"].map((name) => (require(`${name}/package.json`) as { version: string }).version);
}
