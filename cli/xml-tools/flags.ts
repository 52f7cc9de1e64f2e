import { didYouMean } from "../../config/nearest.js";

/** An option of a command that takes its options as xsltproc does, which commander cannot: `--param NAME VALUE`, `-nonet`. */
export interface Flag {
  /** The names of the values that follow it, with spaces between. */
  readonly values?: string;
  readonly aliases?: readonly string[];
  /** With none, the option is accepted for xsltproc's sake, and is not listed. */
  readonly help?: string;
}

/** The command line is wrong. */
export class UsageError extends Error {}

/** A command line, split into options and operands. Options may stand anywhere before `--`. */
export class CommandLine<Name extends string> {
  readonly operands: string[] = [];
  /** The options in order, each with its values. */
  readonly given: { readonly name: Name; readonly values: readonly string[] }[] = [];

  constructor(args: readonly string[], flags: Readonly<Record<Name, Flag>>) {
    const names = Object.keys(flags) as Name[];
    const rest = [...args];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      const typed = /^--?([A-Za-z][-\w]*)(?:=(.*))?$/s.exec(word);
      if (word === "--") this.operands.push(...rest.splice(0));
      else if (typed === null) this.operands.push(word);
      else {
        const [, spelling, attached] = typed;
        const name = names.find((known) => known === spelling || flags[known].aliases?.includes(spelling));
        if (name === undefined)
          throw new UsageError(`unknown option ${word}.${didYouMean(`--${spelling}`, names.map(spell))}`);
        const count = flags[name].values?.split(" ").length ?? 0;
        if (attached !== undefined && count === 0) throw new UsageError(`${spell(name)} takes no value`);
        if (attached !== undefined) rest.unshift(attached);
        if (rest.length < count) throw new UsageError(`${word} must be followed by ${flags[name].values}`);
        this.given.push({ name, values: rest.splice(0, count) });
      }
    }
  }

  has(name: Name): boolean {
    return this.given.some((option) => option.name === name);
  }

  /** The first value of each use of an option. */
  all(name: Name): string[] {
    return this.given.filter((option) => option.name === name).map(({ values }) => values[0]);
  }

  last(name: Name): string | undefined {
    return this.all(name).at(-1);
  }
}

function spell(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

/** The options' part of a command's help. */
export function describeFlags(flags: Readonly<Record<string, Flag>>): string {
  const rows = Object.entries(flags).flatMap(([name, { values = "", aliases = [], help }]) => {
    const spellings = [...aliases.filter((alias) => alias.length === 1), name].map(spell).join(", ");
    return help === undefined ? [] : [[`${spellings} ${values}`, help]];
  });
  const width = Math.max(...rows.map(([head]) => head.length));
  return rows.map(([head, help]) => `  ${head.padEnd(width)}  ${help}`).join("\n");
}
