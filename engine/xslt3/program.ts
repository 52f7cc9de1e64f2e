import { Budget } from "../budget.js";
import type { Environment } from "../environment.js";
import { Interruption, LimitError, PixslError, TerminationError, TransformError } from "../errors.js";
import { withPendingFiles } from "../extensions/effects/effects.js";
import type { Serialized } from "../output/settings.js";
import { resolveUri } from "../resources/uri.js";
import type { XmlDocument, XmlNode } from "../xml/tree.js";
import type { Program, ProgramOptions, RunOptions, RunResult } from "../xslt/api.js";
import { Bridge } from "./bridge.js";
import { compileWithXslt3 } from "./compile.js";
import { type Facts, factsOf } from "./facts.js";
import type { Modules } from "./modules.js";
import { serialized, treeOf } from "./results.js";
import { type Exported, loadSaxon, type SaxonError, type TransformOptions } from "./saxon-js.js";

/** SaxonJS keeps a closure beside each node of the compiled form. */
const WEIGHT_PER_CHARACTER = 8;

class SaxonProgram implements Program {
  readonly parameters: ReadonlySet<string>;
  readonly weight: number;
  private readonly json: string;
  private readonly compiled: Exported;
  private readonly facts: Facts;
  private readonly modules: Modules;

  constructor(json: string, modules: Modules) {
    this.json = json;
    this.compiled = JSON.parse(json);
    this.facts = factsOf(this.compiled);
    this.modules = modules;
    this.parameters = this.facts.parameters;
    this.weight = WEIGHT_PER_CHARACTER * json.length;
  }

  run(source: XmlDocument, environment: Environment, options: RunOptions = {}): RunResult<Serialized> {
    return this.transform(source, environment, options, "serialized", (text, budget, encoding) => {
      const { output } = this.facts;
      const result = serialized(text, encoding === undefined ? output : new Map([...output, ["encoding", encoding]]));
      budget.checkLength(result.bytes.length);
      return result;
    });
  }

  runToTree(source: XmlDocument, environment: Environment, options: RunOptions = {}): RunResult<XmlDocument> {
    return this.transform(source, environment, options, "document", (text, budget) =>
      treeOf(text.replace(/^<\?xml .*?\?>/, ""), source, environment, budget),
    );
  }

  printCode(): string {
    return JSON.stringify(JSON.parse(this.json), null, 2);
  }

  private transform<Result>(
    source: XmlDocument,
    environment: Environment,
    options: RunOptions,
    destination: TransformOptions["destination"],
    finish: (text: string, budget: Budget, encoding?: string) => Result,
  ): RunResult<Result> {
    const saxon = loadSaxon();
    const bridge = new Bridge(environment, options);
    const budget = new Budget(options.maxOutputSize, options.watchdog);
    const limits = { environment, checkLength: (length: number) => budget.checkLength(length) };
    const baseOutputURI = resolveUri(options.outputUri ?? "./", "") as string;
    const { file } = this.modules.locate("", 0);
    if (options.tracer) environment.onMessage({ kind: "warning", text: "the saxon engine cannot be traced", file });
    let { impurity } = this.facts;
    /** What an `xsl:result-document` with no address made. */
    let principal: { text: string; encoding?: string } | undefined;

    const result = withPendingFiles(options.states, (files) => {
      const save = (uri: URL, text: string, encoding = "UTF-8") => {
        if (String(uri) === baseOutputURI) principal = { text, encoding };
        else {
          impurity = "other";
          const { bytes } = serialized(text, new Map([["encoding", encoding]]));
          files.add(files.start(String(uri), false, limits), bytes, limits);
        }
      };
      const run = () => {
        // Above this level SaxonJS prints to the console what it also throws.
        saxon.setLogLevel(0);
        const { principalResult } = saxon.transform(
          {
            stylesheetInternal: this.compiled,
            ...bridge.source(source),
            stylesheetParams: bridge.parameters(source),
            destination,
            baseOutputURI,
            deliverMessage: (message) =>
              environment.onMessage({ kind: "message", text: message.textContent ?? "", file }),
            deliverResultDocument: () => ({
              destination: "serialized",
              save: (...args) => bridge.insist(() => save(...args)),
            }),
          },
          "sync",
        );
        if (destination === "serialized" || !principalResult) return String(principalResult ?? "");
        return saxon.serialize(principalResult, { method: "xml", "omit-xml-declaration": true });
      };
      try {
        const text = bridge.confine(run);
        return finish(principal?.text ?? text, budget, principal?.encoding);
      } catch (error) {
        throw this.translate(error, bridge);
      }
    });
    return { result, impurity };
  }

  private translate(error: unknown, { failedRead }: Bridge): unknown {
    if (error instanceof PixslError || error instanceof Interruption) return error;
    const { message, code, xsltModule, xsltLineNr } = error as SaxonError;
    const location = this.modules.locate(xsltModule, xsltLineNr);
    if (/call stack size|too many nested/i.test(message)) {
      return new LimitError("MaxDepth", "templates or functions nest too deeply for SaxonJS's stack", location);
    }
    if (message.startsWith("Terminated with")) {
      return new TerminationError(
        `xsl:message stopped the transform: ${message.slice("Terminated with ".length)}`,
        location,
      );
    }
    const name = String(code ?? "").replace(/^Q\{[^}]*\}/, "");
    const cause = failedRead !== undefined && message.includes(failedRead.message) ? failedRead : undefined;
    return new TransformError(name === "" ? message : `${message} (${name})`, location, { cause });
  }
}

/** Compiles XSLT 3.0 for SaxonJS, an optional package. Extensions do not reach it, and it never calls the watchdog. */
export function compileSaxonProgram(
  stylesheet: XmlNode,
  environment: Environment,
  options: ProgramOptions = {},
): Program {
  const { json, modules } = compileWithXslt3(stylesheet, environment, options);
  return new SaxonProgram(json, modules);
}
