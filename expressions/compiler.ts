import { type Expression, ExpressionError, type ExpressionFunction } from "./expression.js";
import { FUNCTIONS, fromPlugin } from "./functions.js";
import { type Node, parseExpression } from "./parser.js";
import { SHORTCUTS, TRACED_SHORTCUTS } from "./shortcuts.js";
import { concatenation, constant, constantOf, type FunctionDefinition, partsOf, type Term } from "./term.js";

const SHORTCUT_LETTERS = Object.keys(SHORTCUTS).join("");

function describeArity([least, most]: FunctionDefinition["arity"]): string {
  if (least === most) return least === 1 ? "1 argument" : `${least} arguments`;
  return Number.isFinite(most) ? `${least} to ${most} arguments` : `at least ${least} arguments`;
}

/** Compiles the expressions of one config, with the functions that its plugins add. */
export class ExpressionCompiler {
  /** Some expression asks about the calls of handlers. */
  needsTrace = false;
  private readonly functions = new Map(Object.entries(FUNCTIONS));
  /** Plugins that were written before these functions were built in may have their own of the same name. */
  private readonly replaceable = new Set(["state", "session"]);

  /** `suggest` gives a sentence about the right name that is nearest to a wrong one. */
  constructor(private readonly suggest: (wrong: string, names: Iterable<string>) => string) {}

  define(name: string, definition: ExpressionFunction): void {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new ExpressionError(`"${name}" cannot be the name of a function`);
    if (this.functions.has(name) && !this.replaceable.delete(name))
      throw new ExpressionError(`there is already a function &${name}`);
    if (typeof definition?.call !== "function" || definition.arity?.length !== 2) {
      throw new ExpressionError(`the function &${name} must be an object with "arity" and "call"`);
    }
    this.functions.set(name, fromPlugin(definition));
  }

  /** `parameters` lists the letters that may follow `%`. */
  compile(source: string, parameters = ""): Expression {
    const headers = new Set<string>();
    let term: Term;
    try {
      term = this.sequence(parseExpression(source, { shortcuts: SHORTCUT_LETTERS, parameters }), headers);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw new ExpressionError(`in "${source}": ${error.message}`);
    }
    return {
      source,
      constant: constantOf(term),
      headers: [...headers],
      fromRequest: term.clientText !== undefined,
      byHostAlone: term.varies === "host",
      evaluate: (scope, values) => term.run({ scope, parameters: values }),
      parts: (scope) => partsOf(term, { scope }),
    };
  }

  private sequence(nodes: readonly Node[], headers: Set<string>): Term {
    return concatenation(nodes.map((node) => this.term(node, headers)));
  }

  private term(node: Node, headers: Set<string>): Term {
    switch (node.kind) {
      case "text":
        return constant(node.text);
      case "shortcut":
        this.needsTrace ||= TRACED_SHORTCUTS.includes(node.letter);
        return SHORTCUTS[node.letter];
      case "parameter":
        return { run: (frame) => frame.parameters?.[node.letter] ?? "", varies: "request", clientText: "plain" };
      case "call":
        return this.call(node.name, node.args, headers);
    }
  }

  private call(name: string, written: readonly (readonly Node[])[], headers: Set<string>): Term {
    const definition = this.functions.get(name);
    if (!definition)
      throw new ExpressionError(`unknown function &${name}().${this.suggest(name, this.functions.keys())}`);
    const [least, most] = definition.arity;
    // `&not()` has one empty argument, and `&arg()` has none.
    const given = least === 0 && written.length === 1 && written[0].length === 0 ? [] : written;
    if (given.length < least || given.length > most) {
      throw new ExpressionError(`&${name} takes ${describeArity(definition.arity)}, not ${given.length}`);
    }
    const args = given.map((arg) => this.sequence(arg, headers));
    return definition.compile(args, (header) => headers.add(header.toLowerCase()));
  }
}
