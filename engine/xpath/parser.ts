import {
  ATTRIBUTE,
  COMMENT,
  ELEMENT,
  expandedName,
  INSTRUCTION,
  keyOf,
  NAMESPACE,
  type NodeKind,
  TEXT,
} from "../xml/names.js";
import { lookUpPrefix, type NamespaceScope } from "../xml/namespaces.js";
import { textToNumber } from "./convert.js";
import {
  ANY_NODE,
  type ArithmeticOperator,
  AXES,
  type Axis,
  CONTEXT,
  type Comparator,
  call,
  type Expression,
  type NodeTest,
  step,
} from "./syntax.js";
import { Tokens, XPathSyntaxError } from "./tokens.js";

const PRECEDENCE = new Map(
  [["or"], ["and"], ["=", "!="], ["<", "<=", ">", ">="], ["+", "-"], ["*", "div", "mod"]].flatMap((operators, level) =>
    operators.map((operator) => [operator, level + 1] as const),
  ),
);
const WORD_OPERATORS = ["or", "and", "div", "mod"];
const NODE_TYPES = new Map<string, NodeTest>([
  ["node", ANY_NODE],
  ["text", { kind: "kind", nodeKind: TEXT }],
  ["comment", { kind: "kind", nodeKind: COMMENT }],
  ["processing-instruction", { kind: "kind", nodeKind: INSTRUCTION }],
]);
const ROOT: Expression = { kind: "root" };
const NO_PREDICATES: readonly Expression[] = [];
/** Keeps the compiler's own recursion, and the nesting of its code, within the stack. */
const MAX_NESTING = 120;
const MAX_OPERATORS = 1000;

function binary(operator: string, level: number, left: Expression, right: Expression): Expression {
  if (level <= 2) return { kind: "logic", operator: operator as "and" | "or", left, right };
  if (level <= 4) return { kind: "comparison", operator: operator as Comparator, left, right };
  return { kind: "arithmetic", operator: operator as ArithmeticOperator, left, right };
}

class Parser {
  private readonly tokens: Tokens;
  private readonly namespaces: NamespaceScope | null;
  private nesting = 0;
  private operators = 0;
  /** The last prefix that had no declaration. As in libxslt, that is an error only where it is evaluated. */
  private undeclared: string | undefined = undefined;

  constructor(source: string, namespaces: NamespaceScope | null) {
    this.tokens = new Tokens(source);
    this.namespaces = namespaces;
  }

  whole(): Expression {
    const expression = this.expression();
    if (this.tokens.kind !== "end") throw this.tokens.unexpected("an operator or the end");
    return expression;
  }

  private deeper(): void {
    if (++this.nesting > MAX_NESTING) throw new XPathSyntaxError(`more than ${MAX_NESTING} levels or steps`);
  }

  private expression(): Expression {
    const outer = this.nesting;
    this.deeper();
    const expression = this.operation(1);
    this.nesting = outer;
    return expression;
  }

  private operation(lowest: number): Expression {
    let left = this.unary();
    for (let level = this.operatorLevel(); level >= lowest; level = this.operatorLevel()) {
      if (++this.operators > MAX_OPERATORS) throw new XPathSyntaxError(`more than ${MAX_OPERATORS} operators`);
      left = binary(this.tokens.advance(), level, left, this.operation(level + 1));
    }
    return left;
  }

  private operatorLevel(): number {
    const { tokens } = this;
    if (tokens.kind === "name") {
      const word = WORD_OPERATORS.find((operator) => tokens.text.startsWith(operator));
      if (word === undefined) return 0;
      tokens.shorten(word.length);
    } else if (tokens.kind !== "symbol") return 0;
    return PRECEDENCE.get(tokens.text) ?? 0;
  }

  private unary(): Expression {
    let signs = 0;
    while (this.tokens.accept("-")) signs++;
    const operand = this.union();
    if (signs === 0) return operand;
    if (operand.kind === "number") return { kind: "number", value: signs % 2 ? -operand.value : operand.value };
    return signs % 2 ? { kind: "negate", operand } : call("number", [operand]);
  }

  private union(): Expression {
    const first = this.path();
    if (!this.tokens.at("|")) return first;
    const operands = [first];
    while (this.tokens.accept("|")) operands.push(this.path());
    return { kind: "union", operands };
  }

  private path(): Expression {
    const { tokens } = this;
    const outer = this.nesting;
    let path: Expression;
    if (tokens.accept("/")) {
      if (!this.atStep()) return ROOT;
      path = this.step(ROOT);
    } else path = tokens.at("//") ? ROOT : (this.filter() ?? this.step(CONTEXT));
    while (tokens.at("/") || tokens.at("//")) {
      this.deeper();
      path = this.step(tokens.advance() === "//" ? step(path, "descendant-or-self", ANY_NODE) : path);
    }
    this.nesting = outer;
    return path;
  }

  private atStep(): boolean {
    const { tokens } = this;
    return tokens.kind === "name" || tokens.at("*") || tokens.at("@") || tokens.at(".") || tokens.at("..");
  }

  private filter(): Expression | undefined {
    const input = this.primary();
    if (input === undefined || !this.tokens.at("[")) return input;
    return { kind: "filter", input, predicates: this.predicates() };
  }

  private primary(): Expression | undefined {
    const { tokens } = this;
    if (tokens.kind === "string") return { kind: "string", value: tokens.advance() };
    if (tokens.kind === "number") return { kind: "number", value: textToNumber(tokens.advance()) };
    if (tokens.kind === "variable") {
      const name = this.expand(tokens.text);
      const written = tokens.advance();
      return this.prefixFailure() ?? { kind: "variable", name, written };
    }
    if (tokens.kind === "name" && tokens.followedBy("(") && !NODE_TYPES.has(tokens.text)) return this.call();
    if (!tokens.accept("(")) return undefined;
    const inner = this.expression();
    tokens.expect(")");
    return inner;
  }

  private call(): Expression {
    const { tokens } = this;
    const name = this.expand(tokens.text);
    const written = tokens.advance();
    const failure = this.prefixFailure();
    const args: Expression[] = [];
    tokens.expect("(");
    if (!tokens.at(")")) {
      do args.push(this.expression());
      while (tokens.accept(","));
    }
    tokens.expect(")");
    return failure ?? call(name, args, written);
  }

  private step(input: Expression): Expression {
    const { tokens } = this;
    // As in libxml2, `$v/.` is allowed even if the variable holds no nodes.
    if (tokens.accept("."))
      return input === CONTEXT || input.kind === "variable" ? input : step(input, "self", ANY_NODE);
    if (tokens.accept("..")) return step(input, "parent", ANY_NODE);
    const axis = this.axis();
    const test = this.nodeTest(axis === "attribute" ? ATTRIBUTE : axis === "namespace" ? NAMESPACE : ELEMENT);
    const failure = this.prefixFailure();
    const predicates = this.predicates();
    return failure ?? step(input, axis, test, predicates);
  }

  private axis(): Axis {
    const { tokens } = this;
    if (tokens.accept("@")) return "attribute";
    if (tokens.kind !== "name" || !tokens.followedBy("::")) return "child";
    const axis = AXES.find((name) => name === tokens.text);
    if (axis === undefined) throw tokens.unexpected("the name of an axis");
    tokens.advance();
    tokens.advance();
    return axis;
  }

  private nodeTest(nodeKind: NodeKind): NodeTest {
    const { tokens } = this;
    if (tokens.accept("*")) return { kind: "kind", nodeKind };
    if (tokens.kind !== "name") throw tokens.unexpected("a name, a value or a path");
    if (tokens.followedBy("(")) return this.nodeType();
    const name = tokens.advance();
    if (name.endsWith(":*")) return { kind: "namespace", nodeKind, uri: this.uriOf(name.slice(0, -2)) };
    return { kind: "name", nodeKind, key: keyOf(nodeKind, this.expand(name)) };
  }

  private nodeType(): NodeTest {
    const { tokens } = this;
    let test = NODE_TYPES.get(tokens.text);
    if (test === undefined) throw tokens.unexpected("a step, which cannot be a function call,");
    const takesTarget = tokens.advance() === "processing-instruction";
    tokens.expect("(");
    if (takesTarget && tokens.kind === "string") {
      test = { kind: "name", nodeKind: INSTRUCTION, key: keyOf(INSTRUCTION, tokens.advance()) };
    }
    tokens.expect(")");
    return test;
  }

  private predicates(): readonly Expression[] {
    if (!this.tokens.at("[")) return NO_PREDICATES;
    const predicates: Expression[] = [];
    while (this.tokens.accept("[")) {
      this.deeper();
      predicates.push(this.expression());
      this.tokens.expect("]");
    }
    return predicates;
  }

  private expand(name: string): string {
    const colon = name.indexOf(":");
    if (colon < 0) return name;
    if (name.endsWith("*")) throw this.tokens.unexpected("a full name");
    return expandedName(this.uriOf(name.slice(0, colon)), name.slice(colon + 1));
  }

  private uriOf(prefix: string): string {
    const uri = lookUpPrefix(this.namespaces, prefix);
    if (uri === undefined) this.undeclared = prefix;
    return uri ?? "";
  }

  private prefixFailure(): Expression | undefined {
    const prefix = this.undeclared;
    this.undeclared = undefined;
    return prefix === undefined ? undefined : { kind: "failure", reason: `the prefix "${prefix}" is not declared` };
  }
}

/** Throws an `XPathSyntaxError` if the text is not XPath 1.0. */
export function parseXPath(source: string, namespaces: NamespaceScope | null): Expression {
  return new Parser(source, namespaces).whole();
}
