/** Each comment, quoted text, parameter and word, and any other character but space. */
const TOKEN =
  /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^\]]*\]?|\?\d*|[:@$]?[\w\u0080-\uffff][\w$\u0080-\uffff]*|\S/g;

const QUERIES = ["SELECT", "WITH", "VALUES"];
const COMMANDS = [...QUERIES, "INSERT", "REPLACE", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER"];

/**
 * What libsql builds in that reaches files, raw pages or memory, or runs text as SQL. It has no authorizer for
 * functions, and SQLite takes a name in any quotes, so the words are refused wherever they stand.
 */
const FORBIDDEN =
  /\b(?:readfile|writefile|fsdir|load_extension|sha3_query|sqlite_dbpage|fts3_tokenizer|sqlite3mc_\w+)\b/i;

export interface CheckedStatement {
  /** Without what follows its last token: a semicolon or a comment. */
  readonly sql: string;
  /** It can stand in parentheses as a subquery. */
  readonly isQuery: boolean;
  readonly parameterCount: number;
}

/** As SQLite numbers them: `?` takes the next number, `?5` its own, and each name one. */
function countParameters(tokens: readonly string[]): number {
  const names = new Set<string>();
  let count = 0;
  for (const token of tokens) {
    if (token === "?") count++;
    else if (token[0] === "?") count = Math.max(count, Number(token.slice(1)));
    else if (/^[:@$]./.test(token) && !names.has(token)) {
      names.add(token);
      count++;
    }
  }
  return count;
}

/** Checks a statement before SQLite sees it: it obeys some while compiling them, and ignores all after the first. */
export function checkStatement(text: string): CheckedStatement {
  const found = Array.from(text.matchAll(TOKEN)).filter(([token]) => !/^(?:--|\/\*)/.test(token));
  while (found.at(-1)?.[0] === ";") found.pop();
  const tokens = found.map(([token]) => token);
  const words = tokens.map((token) => token.toUpperCase());
  if (words.length === 0) throw new Error("the statement is empty");
  if (!COMMANDS.includes(words[0])) {
    throw new Error(`a statement cannot start with ${tokens[0]}; it may start with ${COMMANDS.join(", ")}`);
  }
  const forbidden = FORBIDDEN.exec(text);
  if (forbidden !== null)
    throw new Error(`a statement cannot name ${forbidden[0]}, which reaches outside the database`);
  const isTrigger = words[0] === "CREATE" && words.slice(1, 3).includes("TRIGGER");
  const continues = isTrigger ? words.join(" ").includes("; END ;") : words.includes(";");
  if (continues) throw new Error("there is more than one statement; give each to a call of its own");
  if (words[0] === "CREATE" && /^TEMP(?:ORARY)?$/.test(words[1])) {
    throw new Error("temporary tables are not offered, because connections are shared; use WITH");
  }
  const last = found[found.length - 1];
  return {
    sql: text.slice(0, last.index + last[0].length),
    isQuery: QUERIES.includes(words[0]) && !words.includes("RETURNING"),
    parameterCount: countParameters(tokens),
  };
}
