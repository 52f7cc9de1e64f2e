import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Environment } from "../../engine/environment.js";
import { displayPath, PixslError, ResourceError } from "../../engine/errors.js";
import type { Profiler } from "../../engine/extensions/diagnostics/profiler.js";
import { loadDocument } from "../../engine/input/parse.js";
import { settle } from "../../engine/resources/network/settle.js";
import { Resolver } from "../../engine/resources/resolver.js";
import { fileOf, splitFragment } from "../../engine/resources/uri.js";
import type { InputOptions } from "../../engine/xml/input-options.js";
import { chooseStylesheetLink, stylesheetLinks } from "../../engine/xml/stylesheet-links.js";
import { baseUriOf, documentElement, locationOf, type XmlDocument, type XmlNode } from "../../engine/xml/tree.js";
import type { Program, RunOptions } from "../../engine/xslt/api.js";
import { embeddedStylesheet } from "../../engine/xslt/embedded.js";
import { compileProgram } from "../../engine/xslt/program.js";
import { print, printError, printMessage } from "./console.js";
import { commonInput, MAX_SIZE, uriOfOperand } from "./reading.js";
import { maxDepthOf, parametersOf, type TransformLine, transformPolicy, usesSaxon } from "./transform-flags.js";

/** For `--nomkdir`. */
class FolderKeepingResolver extends Resolver {
  override writablePath(uri: string): string {
    const path = super.writablePath(uri);
    if (existsSync(dirname(path))) return path;
    throw new ResourceError("unreadable", `the folder ${displayPath(dirname(path))} is not made, because of --nomkdir`);
  }
}

/** The steps of `pixsl transform`, done as its options say. What only an option needs is loaded on demand. */
export class Transformer {
  readonly environment: Environment;
  readonly stylesheetInput: InputOptions;
  private readonly line: TransformLine;
  private readonly options: RunOptions;
  private readonly saxon: boolean;
  private hasSaved = false;

  /** Throws a `UsageError` if an option's value is wrong. */
  constructor(line: TransformLine) {
    const policy = transformPolicy(line);
    const output = line.last("output");
    const resolver = line.has("nomkdir") ? new FolderKeepingResolver(policy) : new Resolver(policy);
    this.line = line;
    this.environment = { resolver, onMessage: printMessage };
    this.stylesheetInput = { ...commonInput(line), xinclude: line.has("xincludestyle") };
    this.saxon = usesSaxon(line);
    this.options = {
      params: parametersOf(line),
      input: { ...commonInput(line), xinclude: line.has("xinclude") },
      maxDepth: maxDepthOf(line),
      maxOutputSize: MAX_SIZE,
      outputUri: output === undefined || output === "-" ? undefined : uriOfOperand(output),
    };
  }

  /** Does a step, and reports its time in xsltproc's words if that is asked for. */
  async timed<Result>(step: string, work: () => Promise<Result>): Promise<Result> {
    if (!this.line.has("timing")) return work();
    const start = performance.now();
    const result = await work();
    printError(`${step} took ${Math.round(performance.now() - start)} ms`);
    return result;
  }

  async compile(stylesheet: XmlNode): Promise<Program> {
    const compile = this.saxon ? (await import("../../engine/xslt3/program.js")).compileSaxonProgram : compileProgram;
    const options = { input: this.stylesheetInput, compatibility: "xsltproc" as const };
    return settle(this.environment, (environment) => compile(stylesheet, environment, options));
  }

  /** The stylesheet that a document's `xml-stylesheet` instruction names. */
  linkedStylesheet(document: XmlDocument): Promise<XmlNode> {
    return settle(this.environment, (environment) => {
      const link = chooseStylesheetLink(stylesheetLinks(document));
      if (link === undefined) {
        const reason = "no xml-stylesheet instruction names an XSLT stylesheet; name one before the file";
        throw new PixslError(reason, { file: fileOf(document.source.uri) });
      }
      const [address, id] = splitFragment(link.href);
      const uri = environment.resolver.resolve(address, baseUriOf(link.node));
      const holder = address === "" ? document : loadDocument(uri, this.stylesheetInput, environment, "stylesheet");
      const stylesheet = id ? embeddedStylesheet(holder, id) : documentElement(holder);
      if (!stylesheet) throw new PixslError(`no stylesheet has the ID "${id}"`, locationOf(link.node));
      return stylesheet;
    });
  }

  async run(program: Program, source: XmlDocument): Promise<Uint8Array> {
    const { line } = this;
    const profiling = line.has("profile") && (await import("../../engine/extensions/diagnostics/profiler.js"));
    const profiler = profiling ? new profiling.Profiler() : undefined;
    const options = { ...this.options, tracer: await this.tracerWith(profiler) };
    const dumper = line.has("debug") && (await import("../../engine/extensions/diagnostics/tree-dump.js"));
    const bytes = await settle(this.environment, (environment) => {
      if (!dumper) return program.run(source, environment, options).result.bytes;
      return Buffer.from(`${dumper.dumpTree(program.runToTree(source, environment, options).result)}\n`);
    });
    if (profiling && profiler) printError(profiling.formatProfile(profiler.entries()));
    return bytes;
  }

  /** As in xsltproc, `--noout` leaves `--output` alone, and an empty result makes no file. */
  async save(bytes: Uint8Array): Promise<void> {
    const { outputUri } = this.options;
    if (outputUri === undefined) return this.line.has("noout") ? undefined : print(bytes);
    if (bytes.length === 0) return;
    const text = "this result replaces that of the file before";
    if (this.hasSaved) printMessage({ kind: "warning", text, file: fileOf(outputUri) });
    if (outputUri.endsWith("/")) {
      throw new ResourceError("unreadable", `the result has no file: --output ${this.line.last("output")} is a folder`);
    }
    this.environment.resolver.write(outputUri, bytes);
    this.hasSaved = true;
  }

  /** For `--load-trace`, in xsltproc's words: build tools read them to learn what a result depends on. */
  reportLoads(): void {
    const read = this.environment.resolver.record.filter(
      ({ purpose, modified }) => purpose !== "catalog" && modified > 0,
    );
    for (const uri of new Set(read.map(({ uri }) => uri))) {
      printError(`Loaded URL="${displayPath(fileOf(uri))}" ID="(null)"`);
    }
  }

  private async tracerWith(profiler: Profiler | undefined) {
    if (!this.line.has("verbose")) return profiler;
    const { combineTracers, stepLogger } = await import("../../engine/extensions/diagnostics/tracers.js");
    return combineTracers(profiler, stepLogger(printError));
  }
}
