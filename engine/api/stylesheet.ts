import { type DatabaseOptions, settingsOf } from "../database/settings.js";
import type { Environment } from "../environment.js";
import { PixslError, StylesheetError } from "../errors.js";
import type { Extension } from "../extensions/contract.js";
import type { Tracer } from "../extensions/diagnostics/tracer.js";
import { type EffectSettings, withEffects } from "../extensions/effects/effects.js";
import { settle } from "../resources/network/settle.js";
import { attributeValue, locationOf, XmlDocument, type XmlNode } from "../xml/tree.js";
import type { Value } from "../xpath/values.js";
import { type Program, type ProgramOptions, XPathParameter } from "../xslt/api.js";
import { findStylesheet } from "../xslt/embedded.js";
import { compileProgram } from "../xslt/program.js";
import { environmentFor, environmentOf, Policies, uriOf } from "./access.js";
import { createDocumentLoader } from "./documents.js";
import { TransformResult } from "./result.js";
import { commonInput, namedBy, type ParseOptions, readSource, type Source, withOwnBytes } from "./source.js";

/** A string is passed as it is, and needs no quoting. `{ xpath }` is evaluated at the source's root. */
export type Parameter = string | number | boolean | XmlDocument | { readonly xpath: string };

export interface CompileOptions extends ParseOptions {
  readonly extensions?: readonly Extension[];
  /** "saxon" runs XSLT 2.0 and 3.0 on the optional SaxonJS. */
  readonly engine?: "pixsl" | "saxon";
  /** Compiles a stylesheet inside the document: the first, or the one whose `format` attribute is this. */
  readonly embedded?: boolean | string;
}

export interface TransformOptions extends ParseOptions {
  /** Global parameters. One in a namespace is named `{uri}name`. */
  readonly params?: Readonly<Record<string, Parameter | undefined>>;
  /** Runs a stylesheet inside the source, chosen as in `compileStylesheet`, which imports this one. */
  readonly embedded?: boolean | string;
  /** The locale of an `xsl:sort` with no `lang`. Default: code points. */
  readonly sortLocale?: string;
  /** How deep templates may recurse. Default 3,000. */
  readonly maxDepth?: number;
  /** In bytes; it also bounds each string and temporary tree. Default 256 MiB. */
  readonly maxOutputSize?: number;
  /** The folders in which `exsl:document` may write. Default: none. */
  readonly allowWrite?: readonly string[];
  /** The path that further result documents are relative to. Default: the working directory. */
  readonly outputUri?: string | URL;
  /** By the name that stylesheets use: SQLite's `file` or PostgreSQL's `url`, and SQL that runs before the first use. */
  readonly databases?: Readonly<Record<string, DatabaseOptions>>;
  readonly tracer?: Tracer;
}

type Compile = (stylesheet: XmlNode, environment: Environment, options: ProgramOptions) => Program;

function stylesheetIn(document: XmlDocument, embedded: boolean | string | undefined): XmlNode {
  if (embedded === undefined || embedded === false) return document.root;
  const found = findStylesheet(
    document,
    (element) => embedded === true || attributeValue(element, "@format") === embedded,
  );
  if (found !== undefined) return found;
  const reason = `the document holds no xsl:stylesheet${embedded === true ? "" : ` with format="${embedded}"`}`;
  throw new StylesheetError([new PixslError(reason, { file: locationOf(document.root).file })]);
}

function parameterValue(name: string, value: Parameter): Value | XPathParameter {
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return value;
  if (value instanceof XmlDocument) return [value.root];
  if (typeof value?.xpath === "string") return new XPathParameter(value.xpath);
  throw new PixslError(
    `the parameter ${name} must be a string, number, boolean, document from parseXml() or { xpath }`,
  );
}

function parametersOf({ params }: TransformOptions): Map<string, Value | XPathParameter> | undefined {
  if (params === undefined) return undefined;
  const values = new Map<string, Value | XPathParameter>();
  for (const [name, value] of Object.entries(params))
    if (value !== undefined) values.set(name, parameterValue(name, value));
  return values;
}

function effectSettingsOf({ databases }: TransformOptions): EffectSettings {
  if (databases === undefined) return {};
  return { databases: new Map(Object.entries(databases).map(([name, options]) => [name, settingsOf(options)])) };
}

/** A compiled stylesheet. It can run any number of transforms. */
export interface Stylesheet {
  /** The names of the global parameters that it declares. */
  readonly parameters: ReadonlySet<string>;
  transform(source: Source | XmlDocument, options?: TransformOptions): Promise<TransformResult>;
  /** The JavaScript that it was compiled to, for people to read. */
  printCode(): string;
}

class CompiledStylesheet implements Stylesheet {
  readonly parameters: ReadonlySet<string>;
  private readonly program: Program;
  private readonly policies: Policies;
  private readonly options: CompileOptions;
  private readonly compileOver: (embedded: XmlNode, environment: Environment) => Program;
  private readonly loadDocument = createDocumentLoader();

  constructor(node: XmlNode, compile: Compile, environment: Environment, options: CompileOptions) {
    const settings = { extensions: options.extensions, input: commonInput(options) };
    this.program = compile(node, environment, settings);
    this.parameters = this.program.parameters;
    this.policies = new Policies(environment.resolver.policy.roots as readonly string[]);
    this.options = options;
    this.compileOver = (embedded, later) => compile(embedded, later, { ...settings, imports: node });
  }

  async transform(source: Source | XmlDocument, options: TransformOptions = {}): Promise<TransformResult> {
    const { roots, allowWrite, timeout } = options;
    const allowNetwork = options.allowNetwork ?? this.options.allowNetwork;
    const maxDocumentSize = options.maxDocumentSize ?? this.options.maxDocumentSize;
    const named = namedBy(source, options);
    const policy = this.policies.for({ roots, allowNetwork, allowWrite, maxDocumentSize, timeout }, named);
    const environment = environmentOf(policy, options.onMessage ?? this.options.onMessage, timeout);
    if (!environment.resolver.online)
      return this.run(readSource(source, named[0], options, environment), options, environment);
    // Each fetch starts the work again, but the source is parsed only once.
    let document: XmlDocument | undefined;
    return settle(environment, (current) => {
      document ??= readSource(source, named[0], options, current);
      return this.run(document, options, current);
    });
  }

  private run(document: XmlDocument, options: TransformOptions, environment: Environment): TransformResult {
    const { embedded, sortLocale, maxDepth, maxOutputSize, tracer } = options;
    const { loadDocument } = this;
    const params = parametersOf(options);
    const input = commonInput(options);
    const outputUri = options.outputUri === undefined ? undefined : uriOf(options.outputUri);
    const program = embedded ? this.compileOver(stylesheetIn(document, embedded), environment) : this.program;
    const { result, response } = withEffects(effectSettingsOf(options), (states) => {
      const settings = { params, input, loadDocument, sortLocale, maxDepth, maxOutputSize, outputUri, tracer, states };
      return program.run(document, environment, settings).result;
    });
    return new TransformResult(result, response);
  }

  printCode(): string {
    return this.program.printCode();
  }
}

async function compilerFor({ engine = "pixsl" }: CompileOptions): Promise<Compile> {
  if (engine === "pixsl") return compileProgram;
  if (engine !== "saxon") throw new PixslError(`engine must be "pixsl" or "saxon", not "${engine}"`);
  return (await import("../xslt3/program.js")).compileSaxonProgram;
}

/**
 * Compiles a stylesheet. A `StylesheetError` lists all its errors.
 *
 * @example
 * const stylesheet = await compileStylesheet({ file: "page.xsl" });
 * const { text } = await stylesheet.transform({ file: "index.xml" }, { params: { user: "O'Neil" } });
 */
export async function compileStylesheet(
  source: Source | XmlDocument,
  options: CompileOptions = {},
): Promise<Stylesheet> {
  const compile = await compilerFor(options);
  const named = namedBy(source, options);
  return settle(environmentFor(options, named), (environment) => {
    // One object of options often serves both calls, and `validate` or `format` in it is meant for the source.
    const input = options.embedded ? options : commonInput(options);
    const node = stylesheetIn(readSource(withOwnBytes(source), named[0], input, environment), options.embedded);
    return new CompiledStylesheet(node, compile, environment, options);
  });
}
