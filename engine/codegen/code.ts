/** A function that generated code calls. It is passed in by reference, under its own name. */
type Helper = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

/** What may be put into generated code. A string is always quoted, and a list is joined by commas. */
export type Part = Code | Helper | string | number | boolean | null | undefined | readonly Part[];

/** Gives each identifier and constant of one function a name of its own. */
export class Names {
  /** The values that the code refers to, by name. */
  readonly constants = new Map<string, unknown>();
  private readonly given = new Map<unknown, string>();
  private readonly counts = new Map<string, number>();
  readonly isForPeople: boolean;

  constructor(isForPeople = false) {
    this.isForPeople = isForPeople;
  }

  of(owner: unknown, hint: string): string {
    let name = this.given.get(owner);
    if (name === undefined) {
      const count = (this.counts.get(hint) ?? 0) + 1;
      name = count === 1 ? hint : hint + count;
      this.counts.set(hint, count);
      this.given.set(owner, name);
    }
    return name;
  }

  ofConstant(value: unknown, hint: string): string {
    const name = this.of(value, hint);
    this.constants.set(name, value);
    return name;
  }
}

/** A piece of JavaScript. It can only be made of the compiler's own text, names and quoted literals. */
export abstract class Code {
  abstract print(names: Names): string;
}

function printPart(part: Part, names: Names): string {
  if (part instanceof Code) return part.print(names);
  if (typeof part === "string") return JSON.stringify(part);
  if (typeof part === "function") return names.ofConstant(part, part.name);
  if (typeof part === "number" && (part < 0 || Object.is(part, -0))) return `(-${-part})`;
  if (typeof part !== "object" || part === null) return String(part);
  return part.map((item) => printPart(item, names)).join(", ");
}

class Snippet extends Code {
  private readonly text: TemplateStringsArray;
  private readonly parts: readonly Part[];

  constructor(text: TemplateStringsArray, parts: readonly Part[]) {
    super();
    this.text = text;
    this.parts = parts;
  }

  print(names: Names): string {
    let printed = this.text[0];
    for (let index = 0; index < this.parts.length; index++) {
      printed += printPart(this.parts[index], names) + this.text[index + 1];
    }
    return printed;
  }
}

/** Builds code: js`${out}.text(${"O'Neil"})` prints as `out.text("O'Neil")`. */
export function js(text: TemplateStringsArray, ...parts: Part[]): Code {
  return new Snippet(text, parts);
}

/** A variable or label. The hint is the compiler's own word, never a stylesheet's. */
export class Identifier extends Code {
  private readonly hint: string;

  constructor(hint: string) {
    super();
    this.hint = hint;
  }

  print(names: Names): string {
    return names.of(this, this.hint);
  }
}

class Constant extends Identifier {
  private readonly value: object;
  private readonly label: string;

  constructor(value: object, hint: string) {
    super(hint);
    this.value = value;
    this.label = hint;
  }

  override print(names: Names): string {
    return names.ofConstant(this.value, this.label);
  }
}

/** An object that the code refers to by name. */
export function constant(value: object, hint: string): Code {
  return new Constant(value, hint);
}

class Described extends Constant {
  private readonly description: string;

  constructor(value: object, hint: string, description: string) {
    super(value, hint);
    this.description = description;
  }

  override print(names: Names): string {
    if (!names.isForPeople) return super.print(names);
    return `${super.print(names)} /* ${this.description.slice(0, 60).replace(/\s+/g, " ").replaceAll("*/", "* /")} */`;
  }
}

/** A constant that is followed by a comment when the code is printed for people. Code that runs has none. */
export function described(value: object, hint: string, description: string): Code {
  return new Described(value, hint, description);
}

/** Pieces with an operator between them, in parentheses. */
export function joined(pieces: readonly Code[], operator: Code): Code {
  return pieces.length === 1 ? pieces[0] : js`(${pieces.reduce((left, right) => js`${left} ${operator} ${right}`)})`;
}
