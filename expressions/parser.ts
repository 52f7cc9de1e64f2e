import { ExpressionError } from "./expression.js";

export type Node =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "shortcut" | "parameter"; readonly letter: string }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly (readonly Node[])[] };

/** The letters that mean something after `$` and after `%`. */
export interface Letters {
  readonly shortcuts: string;
  readonly parameters: string;
}

/** `\b` is a backslash in Pi3Web, not a backspace. */
const ESCAPES = new Map(Object.entries({ a: "\x07", b: "\\", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }));
/** Nobody writes `\d` in a regular expression to get a "d". */
const REGEX_ESCAPES = "dDsSwW.";
const MAX_NESTING = 100;

class Parser {
  private position = 0;
  private readonly callStart = /([A-Za-z_]\w*)\(/y;

  constructor(
    private readonly source: string,
    private readonly letters: Letters,
  ) {}

  /** Reads to the end or, within a call, to the comma or bracket that ends an argument. */
  sequence(depth: number, isRegex = false): Node[] {
    const nodes: Node[] = [];
    let brackets = 0;
    while (this.position < this.source.length) {
      const character = this.source[this.position];
      if (depth > 0 && brackets === 0 && (character === "," || character === ")")) break;
      if (character === "(") brackets++;
      else if (character === ")") brackets--;
      this.position++;
      const node = this.component(character, depth, isRegex);
      const last = nodes.at(-1);
      if (typeof node !== "string") nodes.push(node);
      else if (last?.kind === "text") nodes[nodes.length - 1] = { kind: "text", text: last.text + node };
      else nodes.push({ kind: "text", text: node });
    }
    return nodes;
  }

  private component(character: string, depth: number, isRegex: boolean): Node | string {
    const next = this.source[this.position];
    if (character === "'") return this.literal();
    if (next === undefined) return character;
    if (character === "&") return this.call(depth) ?? character;
    if (character === "\\") {
      this.position++;
      return isRegex && REGEX_ESCAPES.includes(next) ? character + next : (ESCAPES.get(next) ?? next);
    }
    const isShortcut = character === "$" && this.letters.shortcuts.includes(next);
    if (!isShortcut && !(character === "%" && this.letters.parameters.includes(next))) return character;
    this.position++;
    return { kind: isShortcut ? "shortcut" : "parameter", letter: next };
  }

  private literal(): string {
    const start = this.position;
    if (this.source[start] === "'") return this.source[this.position++];
    let end = this.source.indexOf("'", start);
    while (end >= 0 && this.source[end + 1] === "'") end = this.source.indexOf("'", end + 2);
    if (end < 0) throw new ExpressionError(`the ' at character ${start} is not closed (write '' for an apostrophe)`);
    this.position = end + 1;
    return this.source.slice(start, end).replaceAll("''", "'");
  }

  private call(depth: number): Node | undefined {
    const start = this.position;
    this.callStart.lastIndex = start;
    const name = this.callStart.exec(this.source)?.[1];
    if (name === undefined) return undefined;
    if (depth >= MAX_NESTING) throw new ExpressionError(`calls are nested more than ${MAX_NESTING} deep`);
    this.position = this.callStart.lastIndex;
    const args: Node[][] = [];
    for (;;) {
      args.push(this.sequence(depth + 1, name === "match" && args.length === 0));
      const delimiter = this.source[this.position++];
      if (delimiter === ")") return { kind: "call", name, args };
      if (delimiter === undefined) throw new ExpressionError(`&${name}( at character ${start} is not closed`);
    }
  }
}

export function parseExpression(source: string, letters: Letters): Node[] {
  return new Parser(source, letters).sequence(0);
}
