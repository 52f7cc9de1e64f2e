import { type Code, Names } from "./code.js";

let serial = 0;

/** Turns the code of a function expression into the function. */
export function link<Linked>(code: Code): Linked {
  const names = new Names();
  const text = code.print(names);
  // The parentheses have V8 parse it once, not twice. The serial number keeps V8 from sharing equal
  // sources between stylesheets, which would stop it from treating their constants as constant.
  const source = `"use strict"; return (${text}); // ${serial++}`;
  return new Function(...names.constants.keys(), source)(...names.constants.values());
}

/** Code laid out for people. Strings in it never hold a line break, so lines can be told by their ends. */
export function prettyPrint(code: Code): string {
  let depth = 0;
  const indent = (line: string): string => {
    if (line.startsWith("}")) depth--;
    const indented = "  ".repeat(depth) + line;
    if (line.endsWith("{")) depth++;
    return indented;
  };
  const lines = code.print(new Names(true)).split("\n").map(indent);
  return lines.join("\n").replace(/\}\n *(else|catch|finally)\b/g, "} $1");
}
