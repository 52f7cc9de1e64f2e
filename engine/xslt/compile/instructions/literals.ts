import { Code, described, js, type Names } from "../../../codegen/code.js";
import { writeLiterals } from "../../../output/output.js";
import { type Literal, LiteralElement, type LiteralTag } from "../../../output/writers/literals.js";
import type { InstructionContext } from "../context.js";

function describe(literal: Literal): string {
  switch (literal.kind) {
    case "start":
      return `<${literal.name.qualified}>`;
    case "attribute":
      return `@${literal.name.qualified}`;
    case "text":
      return literal.text;
    case "element":
      return `<${literal.tag.name.qualified}>…</>`;
    case "end":
      return "</>";
  }
}

/**
 * One statement for the constant events that follow each other. Most of a page's stylesheet is such events, so this
 * keeps its code small, and they are written by a loop that V8 has long since optimized.
 */
class LiteralStatement extends Code {
  readonly out: Code;
  private readonly literals: Literal[] = [];
  /** The indexes of the start tags that have not ended. */
  private readonly open: number[] = [];

  constructor(out: Code) {
    super();
    this.out = out;
  }

  get isInStartTag(): boolean {
    return this.literals.at(-1)?.kind === "start" || this.literals.at(-1)?.kind === "attribute";
  }

  add(literal: Literal): void {
    const { literals, open } = this;
    if (literal.kind === "start") open.push(literals.length);
    const start = literal.kind === "end" ? open.pop() : undefined;
    if (start === undefined) literals.push(literal);
    else {
      const content = literals.splice(start + 1);
      literals[start] = new LiteralElement(literals[start] as LiteralTag, content);
    }
  }

  print(names: Names): string {
    const { literals, out } = this;
    const [only] = literals;
    const description = names.isForPeople ? literals.map(describe).join("") : "";
    if (literals.length === 1 && only.kind === "end") return js`${out}.endElement()`.print(names);
    if (literals.length === 1 && only.kind === "start")
      return js`${out}.startLiteral(${described(only, "tag", description)})`.print(names);
    if (literals.length === 1 && only.kind === "text")
      return js`${out}.literalText(${described(only, "text", description)})`.print(names);
    return js`${writeLiterals}(${described(literals, "markup", description)}, ${out})`.print(names);
  }
}

function openStatement({ block, out }: InstructionContext): LiteralStatement | undefined {
  const { last } = block;
  return last instanceof LiteralStatement && last.out === out ? last : undefined;
}

/** Whether the code so far is known to leave a start tag open. */
export function isInStartTag(context: InstructionContext): boolean {
  return openStatement(context)?.isInStartTag ?? false;
}

/** Writes a constant event, as part of the statement before it if that is constant too. */
export function addLiteral(literal: Literal, context: InstructionContext): void {
  const open = openStatement(context);
  const statement = open ?? new LiteralStatement(context.out);
  statement.add(literal);
  if (open === undefined) context.block.add(statement);
}
