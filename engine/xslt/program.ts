import { withQuirks } from "../compatibility.js";
import type { Environment } from "../environment.js";
import { builtInExtensions } from "../extensions/built-in.js";
import { serializeAsBrowser } from "../output/as-browser.js";
import type { Output } from "../output/output.js";
import { serialize } from "../output/serialize.js";
import type { OutputSettings, Serialized } from "../output/settings.js";
import { TreeOutput } from "../output/tree-output.js";
import { ROOT } from "../xml/names.js";
import { SourceText } from "../xml/source-text.js";
import type { XmlDocument, XmlNode } from "../xml/tree.js";
import { SourcePosition } from "../xpath/source-position.js";
import type { Value } from "../xpath/values.js";
import type { Program, ProgramOptions, RunOptions, RunResult } from "./api.js";
import { DynamicExpressions } from "./compile/dynamic.js";
import { StylesheetLinker, type Tracing } from "./compile/linker.js";
import { propagateNeeds } from "./compile/needs.js";
import { ExtensionLibrary } from "./extension-library.js";
import { readStylesheet } from "./read/stylesheet.js";
import { asLimit } from "./runtime/errors.js";
import { copyValue } from "./runtime/results.js";
import type { Routine } from "./runtime/routine.js";
import { type Evaluator, type GlobalSlot, type Linked, Run } from "./runtime/run.js";
import { SpaceStripper } from "./runtime/strip-space.js";
import type { Declarations } from "./syntax.js";

/** The memory of a stylesheet's node, with its share of syntax and code. */
const BYTES_PER_NODE = 400;
/** Neither the template for the root nor its first call counts, so that this may recurse `maxDepth` times. */
const START_DEPTH = -1;

/** A stylesheet's code for one choice of tracing. */
class Executable implements Linked {
  readonly linker: StylesheetLinker;
  readonly declarations: Declarations;
  readonly library: ExtensionLibrary;
  readonly output: OutputSettings;
  readonly modules: ReadonlyMap<string, XmlDocument>;
  readonly globals: readonly GlobalSlot[];
  readonly globalsByName: ReadonlyMap<string, GlobalSlot>;
  private readonly eagerGlobals: readonly GlobalSlot[];
  private readonly start: Routine;
  private readonly stripper: SpaceStripper;
  private readonly expressions: DynamicExpressions;

  constructor(linker: StylesheetLinker, stripper: SpaceStripper) {
    this.linker = linker;
    this.declarations = linker.declarations;
    this.library = linker.library;
    this.stripper = stripper;
    this.expressions = new DynamicExpressions(linker);
    this.output = { ...linker.declarations.output, literals: linker.literals };
    this.modules = linker.declarations.modules;
    this.globals = linker.globalVariables.slots;
    this.globalsByName = linker.globalVariables.byName;
    this.eagerGlobals = linker.globalVariables.eager();
    this.start = linker.mode("").dispatcher();
  }

  execute(run: Run, out: Output): void {
    for (const { index } of this.eagerGlobals) if (run.globals[index] === undefined) run.global(index);
    this.start.call(run, out, run.documents.source.root, 1, 1, START_DEPTH, null);
  }

  stripSpace(document: XmlDocument): XmlDocument {
    return this.stripper.strip(document);
  }

  compileExpression(text: string, where: SourcePosition): Evaluator {
    return this.expressions.compile(text, where);
  }

  nested(stylesheet: XmlNode, outer: Run): (source: XmlNode, params: ReadonlyMap<string, Value>) => XmlDocument {
    const program = new CompiledProgram(
      stylesheet,
      outer.environment,
      { input: outer.options.input },
      this.linker.library,
    );
    const executable = program.executable(outer.options);
    return (source, params) => {
      const run = new Run(
        executable,
        documentOf(source, outer),
        outer.environment,
        { ...outer.options, params },
        outer,
      );
      return executable.toTree(run);
    };
  }

  /** The tree has the source's address, so that a later stage resolves references as this one would. */
  toTree(run: Run): XmlDocument {
    const tree = new TreeOutput(run, new SourceText(run.documents.source.source.uri));
    this.execute(run, tree);
    return tree.finishDocument();
  }
}

function documentOf(node: XmlNode, run: Run): XmlDocument {
  if (node.kind === ROOT) return node.document;
  const tree = new TreeOutput(run, new SourceText(node.document.source.uri));
  copyValue(run, tree, [node], new SourcePosition(null, null));
  return tree.finishDocument();
}

function completed<Result>(run: Run, asBrowser: boolean, work: () => Result): RunResult<Result> {
  try {
    const result = withQuirks(asBrowser, work);
    run.commit();
    return { result, impurity: run.impurity };
  } catch (error) {
    run.rollBack();
    throw asLimit(error);
  }
}

class CompiledProgram implements Program {
  readonly parameters: ReadonlySet<string>;
  readonly weight: number;
  private readonly declarations: Declarations;
  private readonly library: ExtensionLibrary;
  private readonly asBrowser: boolean;
  private readonly stripper: SpaceStripper;
  private readonly executables: Partial<Record<Tracing, Executable>> = {};

  constructor(stylesheet: XmlNode, environment: Environment, options: ProgramOptions, library: ExtensionLibrary) {
    const declarations = readStylesheet(stylesheet, library, environment, options);
    propagateNeeds(declarations, library);
    this.declarations = declarations;
    this.library = library;
    this.asBrowser = options.compatibility === "browser";
    this.stripper = new SpaceStripper(declarations.spaceRules, this.asBrowser);
    const globals = [...declarations.globals.values()];
    this.parameters = new Set(globals.filter(({ isParameter }) => isParameter).map(({ name }) => name));
    const weigh = ({ nodeCount, source }: XmlDocument) => nodeCount * BYTES_PER_NODE + source.size * 2;
    this.weight = [...declarations.modules.values()].reduce((total, module) => total + weigh(module), 0);
  }

  run(source: XmlDocument, environment: Environment, options: RunOptions = {}): RunResult<Serialized> {
    const executable = this.executable(options);
    const run = new Run(executable, source, environment, options);
    const write = (out: Output) => executable.execute(run, out);
    const output = options.adjustOutput?.(executable.output) ?? executable.output;
    const tree = () => executable.toTree(run);
    return completed(run, this.asBrowser, () =>
      this.asBrowser ? serializeAsBrowser(output, run, { write, tree }) : serialize(output, run, write),
    );
  }

  runToTree(source: XmlDocument, environment: Environment, options: RunOptions = {}): RunResult<XmlDocument> {
    const executable = this.executable(options);
    const run = new Run(executable, source, environment, options);
    return completed(run, this.asBrowser, () => executable.toTree(run));
  }

  printCode(): string {
    return new StylesheetLinker(this.declarations, this.library, "nothing").print();
  }

  executable({ tracer }: RunOptions): Executable {
    const tracing = tracer === undefined ? "nothing" : tracer.instructions ? "instructions" : "templates";
    this.executables[tracing] ??= new Executable(
      new StylesheetLinker(this.declarations, this.library, tracing),
      this.stripper,
    );
    return this.executables[tracing];
  }
}

/** Checks a stylesheet, given as its root or its `xsl:stylesheet` element. Templates are compiled when first used. */
export function compileProgram(stylesheet: XmlNode, environment: Environment, options: ProgramOptions = {}): Program {
  const library = new ExtensionLibrary([...(options.extensions ?? []), ...builtInExtensions]);
  return new CompiledProgram(stylesheet, environment, options, library);
}
