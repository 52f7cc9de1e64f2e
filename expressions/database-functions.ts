import { ExpressionError } from "./expression.js";
import { DATABASE_NAMES, ENTRY_TYPES, type LookupFlags } from "./scope.js";
import { constant, constantOf, type Frame, type FunctionDefinition, numberOf, partsOf, type Term } from "./term.js";

const EMPTY = constant("");

/** An argument that is converted at load if it is constant, so that its faults show there. */
function converted<Value>(term: Term, convert: (text: string) => Value): (frame: Frame) => Value {
  const fixed = constantOf(term);
  if (fixed === undefined) return (frame) => convert(term.run(frame));
  const value = convert(fixed);
  return () => value;
}

function oneOf<Word extends string>(term: Term, what: string, words: readonly Word[]): (frame: Frame) => Word {
  return converted(term, (text) => {
    const word = words.find((candidate) => candidate === text.trim().toLowerCase());
    if (word === undefined) throw new ExpressionError(`"${text}" is not ${what} (${words.join(", ")})`);
    return word;
  });
}

function parseFlags(text: string): LookupFlags {
  const flags = text
    .toLowerCase()
    .replaceAll("pidbflag_", "")
    .split(/[\s|]+/);
  return { propagate: flags.includes("propagateup"), callback: !flags.includes("nocallback") };
}

function entryOf(database: Term, type: Term, flags: Term) {
  return {
    database: oneOf(database, "a database", DATABASE_NAMES),
    type: oneOf(type, "a type of entry", ENTRY_TYPES),
    flags: converted(flags, parseFlags),
  };
}

const argument: FunctionDefinition = {
  arity: [0, 2],
  compile: ([index = EMPTY, context = EMPTY]) => ({
    run: (frame) => frame.callbacks?.[numberOf(context.run(frame))]?.[numberOf(index.run(frame))] ?? "",
    varies: "request",
    clientText: "plain",
  }),
};

const dblookup: FunctionDefinition = {
  arity: [3, 7],
  compile([database, type, key, flags = EMPTY, callback = EMPTY, first = EMPTY, last = EMPTY], names) {
    const entry = entryOf(database, type, flags);
    const hasCallback = constantOf(callback) !== "";
    const each = hasCallback ? callback : argument.compile([], names);
    const header = constantOf(key);
    if (header && /^request rfc822$/i.test(`${constantOf(database)} ${constantOf(type)}`)) names(header);

    /** A frame for each entry in the range. */
    function select(frame: Frame): Frame[] {
      const { scope } = frame;
      const [name, kind, how, wanted] = [entry.database(frame), entry.type(frame), entry.flags(frame), key.run(frame)];
      const readsHeaders = kind === "rfc822" && (name === "request" || (name === "response" && how.propagate));
      if (readsHeaders) scope.response.vary(wanted || "*");
      if (name === "connection") scope.response.markPrivate();
      const entries = [...scope.database(name).entries(kind, wanted || undefined, how)];
      const [start, lastText] = [numberOf(first.run(frame)), last.run(frame)];
      const openEnd = hasCallback || wanted === "" ? entries.length : start;
      const end = lastText === "" || numberOf(lastText) < start ? openEnd : numberOf(lastText);
      return entries.slice(start, end + 1).map(([entryKey, value], i) => ({
        ...frame,
        callbacks: [[String(value ?? ""), entryKey, String(start + i)], ...(frame.callbacks ?? [])],
      }));
    }

    return {
      run: (frame) => select(frame).reduce((text, inner) => text + each.run(inner), ""),
      split: (frame) => select(frame).flatMap((inner) => partsOf(each, inner)),
      varies: "request",
      clientText: each.clientText,
    };
  },
};

const dbreplace: FunctionDefinition = {
  arity: [3, 7],
  compile([database, type, key, value = EMPTY, flags = EMPTY]) {
    const entry = entryOf(database, type, flags);
    return {
      run(frame) {
        const text = value.run(frame);
        frame.scope
          .database(entry.database(frame))
          .replace(entry.type(frame), key.run(frame), text, entry.flags(frame));
        return text;
      },
      varies: "request",
      clientText: value.clientText,
    };
  },
};

export const DATABASE_FUNCTIONS = { dblookup, dbreplace, arg: argument, _: argument };
