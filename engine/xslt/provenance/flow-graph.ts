import type { XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Expression } from "../../xpath/syntax.js";
import type { ExtensionLibrary } from "../extension-library.js";
import { calleeOf, type Declarations } from "../syntax.js";
import { flowOf, type Scope, type Surroundings } from "./expression-flows.js";
import { choice, type Flow, mix, SOURCE, UNKNOWN } from "./flow.js";

/** What is known of one attribute of the stylesheet. */
interface Site {
  /** The first argument of each `document()` call. */
  readonly addresses: Map<Expression, Flow>;
  /** Any argument of the extensions there that get a `CallContext`, and so could resolve it. */
  readonly extensionArguments: ReturnType<typeof choice>;
  /** The XPath that extensions evaluate there, and the variables that it can see. */
  readonly evaluated: Flow[];
  locals: Scope["locals"];
}

const NO_LOCALS: Scope["locals"] = new Map();

/** The junctions of a stylesheet's data flow, by name. `analyse` fills it, and after that it only answers. */
export class FlowGraph {
  private readonly junctions = new Map<string, ReturnType<typeof choice>>();
  private readonly globalsByName = new Map<string, Flow & { inputs: Flow[] }>();
  /** All that the stylesheet writes. The built-in rules copy the source's text. */
  readonly result: Flow = mix(SOURCE, this.junction("result of mode "));
  private readonly allGlobals: Flow;
  private readonly sites = new Map<XmlNode | null, Site>();

  constructor(
    readonly declarations: Declarations,
    readonly library: ExtensionLibrary,
  ) {
    for (const { name, isParameter } of declarations.globals.values()) {
      this.globalsByName.set(name, { kind: isParameter ? "parameter" : "variable", name, inputs: [] });
    }
    this.allGlobals = mix(...this.globalsByName.values());
  }

  /** A place where flows meet, such as a template's parameter or all that a mode's templates write. */
  junction(name: string): ReturnType<typeof choice> {
    const junction = this.junctions.get(name) ?? choice();
    this.junctions.set(name, junction);
    return junction;
  }

  feed(junction: string, flow: Flow): void {
    this.junction(junction).inputs.push(flow);
  }

  define(global: string, flow: Flow): void {
    this.globalsByName.get(global)?.inputs.push(flow);
  }

  /** Adds an expression of the stylesheet to the graph, and gives its flow. */
  add(expression: Expression, { node }: SourcePosition, scope: Scope): Flow {
    const where = (): Site => {
      const known = this.sites.get(node) ?? {
        addresses: new Map(),
        extensionArguments: choice(),
        evaluated: [],
        locals: NO_LOCALS,
      };
      this.sites.set(node, known);
      return known;
    };
    return flowOf(expression, scope, {
      ...this.lookUps(),
      callFunction: (name, args, { current }) => this.callFunction(calleeOf("function", name), args, current),
      // `.` is one object wherever it stands.
      noteAddress: (argument, flow) => {
        const other = where().addresses.get(argument);
        where().addresses.set(argument, other ? choice(other, flow) : flow);
      },
      noteArguments: (args) => where().extensionArguments.inputs.push(...args),
      noteEvaluation: (xpath, visible, { locals }) => {
        where().evaluated.push(xpath);
        where().locals = locals;
        this.feed("evaluated", visible);
      },
    });
  }

  /** The flow of a `document()` call's address. With no `argument`, that of an address which an extension was given. */
  addressAt({ node }: SourcePosition, argument?: Expression): Flow {
    const where = this.sites.get(node);
    if (argument !== undefined) return where?.addresses.get(argument) ?? this.lateFlow(argument, node, UNKNOWN);
    return where?.extensionArguments.inputs.length && where.evaluated.length === 0 ? where.extensionArguments : UNKNOWN;
  }

  /** The XPath that extensions evaluate at a place. */
  evaluatedAt({ node }: SourcePosition): readonly Flow[] {
    return this.sites.get(node)?.evaluated ?? [];
  }

  /** The flow of an expression that was met only while the transform ran. */
  lateFlow(expression: Expression, node: XmlNode | null, context: Flow): Flow {
    const scope = { context, current: context, locals: this.sites.get(node)?.locals ?? NO_LOCALS };
    const ignore = () => {};
    return flowOf(expression, scope, {
      ...this.lookUps(),
      callFunction: (name) => (this.declarations.procedures.has(calleeOf("function", name)) ? UNKNOWN : undefined),
      noteAddress: ignore,
      noteArguments: ignore,
      noteEvaluation: ignore,
    });
  }

  private lookUps(): Pick<Surroundings, "global" | "globals" | "extensions"> {
    return {
      global: (name) => this.globalsByName.get(name) ?? UNKNOWN,
      globals: () => this.allGlobals,
      extensions: (name) => this.library.functions(name),
    };
  }

  private callFunction(callee: string, args: readonly Flow[], current: Flow): Flow | undefined {
    const procedure = this.declarations.procedures.get(callee);
    if (procedure === undefined) return undefined;
    this.feed(`context of ${callee}`, current);
    for (const [index, { name }] of procedure.params.slice(0, args.length).entries()) {
      this.feed(`$${name} of ${callee}`, args[index]);
    }
    return this.junction(`result of ${callee}`);
  }
}
