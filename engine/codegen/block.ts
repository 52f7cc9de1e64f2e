import { Code, Identifier, js, type Names, type Part } from "./code.js";

interface Nested {
  readonly head: Code | null;
  readonly body: Block;
}

/** A list of statements that is still being written. As code, it prints in braces. */
export class Block extends Code {
  private readonly statements: (Code | Nested)[] = [];
  /** This is set for a stretch of its parent's statements, which has no braces of its own. */
  private inline = false;

  get isEmpty(): boolean {
    return this.statements.every((item) => !(item instanceof Code) && item.body.inline && item.body.isEmpty);
  }

  /** The last statement, unless it is a nested block. */
  get last(): Code | undefined {
    const last = this.statements.at(-1);
    return last instanceof Code ? last : undefined;
  }

  add(statement: Code): void {
    this.statements.push(statement);
  }

  /** Evaluates `value` here, once, and gives a name for it. */
  bind(hint: string, value: Code): Code {
    return value instanceof Identifier ? value : this.snapshot(hint, value);
  }

  /** As `bind`, for a value that may be a variable that changes later. */
  snapshot(hint: string, value: Part): Code {
    const name = new Identifier(hint);
    this.add(js`const ${name} = ${value}`);
    return name;
  }

  mutable(hint: string, value: Part): Code {
    const name = new Identifier(hint);
    this.add(js`let ${name} = ${value}`);
    return name;
  }

  /** Adds `head { }` and gives what is inside the braces. */
  nest(head: Code | null, body = new Block()): Block {
    this.statements.push({ head, body });
    return body;
  }

  when(condition: Code): Block {
    return this.nest(js`if (${condition})`);
  }

  otherwise(): Block {
    return this.nest(js`else`);
  }

  /** A nested block, and the statement that leaves it. */
  exitable(hint: string): [body: Block, exit: Code] {
    const label = new Identifier(hint);
    return [this.nest(js`${label}:`), js`break ${label}`];
  }

  /** Keeps room here for statements that are written later. */
  reserve(): Block {
    const stretch = new Block();
    stretch.inline = true;
    return this.nest(null, stretch);
  }

  /** Adds the statements of a block that was written apart. */
  append(block: Block): void {
    block.inline = true;
    this.nest(null, block);
  }

  print(names: Names): string {
    return `{\n${this.printStatements(names)}}`;
  }

  /** The statements, with no braces. */
  printStatements(names: Names): string {
    let printed = "";
    for (const statement of this.statements) {
      if (statement instanceof Code) printed += `${statement.print(names)};\n`;
      else if (statement.body.inline) printed += statement.body.printStatements(names);
      else
        printed += `${statement.head === null ? "" : `${statement.head.print(names)} `}${statement.body.print(names)}\n`;
    }
    return printed;
  }
}
