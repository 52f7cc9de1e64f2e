// The rules that a stylesheet's statement must meet on every database.

export const QUERIES = ["SELECT", "WITH", "VALUES"];
const COMMANDS = [...QUERIES, "INSERT", "REPLACE", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER"];

/** A piece of a statement other than space or a comment. */
export interface Token {
  readonly text: string;
  readonly start: number;
}

export function withoutFinalSemicolons(tokens: readonly Token[]): Token[] {
  return tokens.slice(0, tokens.findLastIndex(({ text }) => text !== ";") + 1);
}

/**
 * Throws unless the tokens are one statement that can neither end the transaction nor leave something behind on a
 * shared connection. Returns them in upper case.
 */
export function checkWords(tokens: readonly Token[]): string[] {
  const words = tokens.map(({ text }) => text.toUpperCase());
  if (words.length === 0) throw new Error("the statement is empty");
  if (!COMMANDS.includes(words[0])) {
    throw new Error(`a statement cannot start with ${tokens[0].text}; it may start with ${COMMANDS.join(", ")}`);
  }
  const isTrigger = words[0] === "CREATE" && words.slice(1, 3).includes("TRIGGER");
  const continues = isTrigger ? words.join(" ").includes("; END ;") : words.includes(";");
  if (continues) throw new Error("there is more than one statement; give each to a call of its own");
  if (words[0] === "CREATE" && /^TEMP(?:ORARY)?$/.test(words[1])) {
    throw new Error("temporary tables are not offered, because connections are shared; use WITH");
  }
  return words;
}

export function checkParameterCount(expected: number, given: number): void {
  if (given === expected) return;
  const places = expected === 1 ? "1 parameter" : `${expected} parameters`;
  throw new Error(`the statement takes ${places}, and has been given ${given}`);
}
