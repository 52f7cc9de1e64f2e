import { Block } from "../../../codegen/block.js";
import { Code, described, js, type Names } from "../../../codegen/code.js";
import { writeLiterals } from "../../../output/output.js";
import { Hole, holesIn, type Literal, LiteralElement, type LiteralTag } from "../../../output/writers/literals.js";
import type { Name } from "../../../xml/names.js";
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
    case "hole":
      return "…";
    case "end":
      return "</>";
  }
}

export function nameCode(name: Name): Code {
  return described(name, "name", name.qualified);
}

/** The call that writes events. One that has holes comes alone, with their `values`. */
function callFor(literals: readonly Literal[], values: readonly Code[], out: Code, names: Names): Code {
  const [first] = literals;
  const description = names.isForPeople ? literals.map(describe).join("") : "";
  if (first.kind === "hole")
    return first.name === null ? js`${out}.text(${values})` : js`${out}.attribute(${nameCode(first.name)}, ${values})`;
  if (values.length > 0) return js`${out}.literalElement(${described(first, "element", description)}, [${values}], 0)`;
  if (literals.length === 1 && first.kind === "end") return js`${out}.endElement()`;
  if (literals.length === 1 && first.kind === "start")
    return js`${out}.startLiteral(${described(first, "tag", description)})`;
  if (literals.length === 1 && first.kind === "text")
    return js`${out}.literalText(${described(first, "text", description)})`;
  return js`${writeLiterals}(${described(literals, "markup", description)}, ${out})`;
}

/**
 * The events that follow each other with no other statement between. Most of a page's stylesheet is such events, so
 * this keeps its code small, and they are written by a loop that V8 has long since optimized.
 */
class LiteralStatement extends Code {
  readonly out: Code;
  /** The statements that the holes' values need. They come before all the events, so as not to part them. */
  private readonly before = new Block();
  private readonly values: Code[] = [];
  /** How many of the values have been evaluated in `before`. */
  private evaluated = 0;
  private readonly literals: Literal[] = [];
  /** The indexes of the start tags that have not ended. */
  private readonly open: number[] = [];

  constructor(out: Code) {
    super();
    this.out = out;
  }

  get isInStartTag(): boolean {
    const last = this.literals.at(-1);
    return last?.kind === "start" || last?.kind === "attribute" || (last?.kind === "hole" && last.name !== null);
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

  addHole(name: Name | null, value: Code, needs: Block): void {
    const { before, values } = this;
    if (!needs.isEmpty) {
      // Values may call extensions or fail, so they keep their order.
      for (; this.evaluated < values.length; this.evaluated++)
        values[this.evaluated] = before.bind("value", values[this.evaluated]);
      before.append(needs);
    }
    values.push(value);
    this.add(new Hole(name));
  }

  print(names: Names): string {
    const { literals, values, out } = this;
    const needs = this.before.printStatements(names);
    const calls: string[] = [];
    for (let start = 0, next = 0; start < literals.length; ) {
      const count = holesIn(literals[start]);
      let end = start + 1;
      while (count === 0 && end < literals.length && holesIn(literals[end]) === 0) end++;
      calls.push(callFor(literals.slice(start, end), values.slice(next, next + count), out, names).print(names));
      start = end;
      next += count;
    }
    return needs + calls.join(";\n");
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

function statementIn(context: InstructionContext): LiteralStatement {
  const open = openStatement(context);
  if (open !== undefined) return open;
  const statement = new LiteralStatement(context.out);
  context.block.add(statement);
  return statement;
}

/** Writes a constant event. */
export function addLiteral(literal: Literal, context: InstructionContext): void {
  statementIn(context).add(literal);
}

/** Writes a computed `TextSource`: as an attribute of the open start tag if there is a name, and else as text. */
export function addHole(
  name: Name | null,
  compile: (context: InstructionContext) => Code,
  context: InstructionContext,
): void {
  const block = new Block();
  statementIn(context).addHole(name, compile(context.withChanges({ block })), block);
}
