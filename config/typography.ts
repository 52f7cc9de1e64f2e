// Text that was copied from a web page or a word processor has quotes and spaces that only look like the plain ones.
// Left as it is, `Mask=“*.bak”` would load and match nothing. So they are read as they were meant, with a warning.

const OPENING = "“”„‘’‚«";
const CLOSING = "”“’‘»";

/** These are tried in order at each position. All but the first capture a value that needs plain quotes. */
const QUOTED = new RegExp(
  [
    // A value in plain quotes is passed over, whatever it holds.
    String.raw`"(?:\\.|[^"\\])*"(?=\s|$)`,
    // An argument: Mask=“*.bak”
    String.raw`(?<=\s\w+=)["${OPENING}](.*?)["${CLOSING}](?=\s|$)`,
    // A whole value, which arguments may follow: Realm “Staff”
    String.raw`(?<=^\w+[\s=]+)["${OPENING}]([^"${OPENING}]*?)["${CLOSING}](?=$|\s+\w+=)`,
    // In an expression, single quotes make plain text, so this condition would always hold.
    String.raw`(?<=\bCondition[\s=]+)'([^']*)'(?=\s|$)`,
  ].join("|"),
  "gi",
);

/** A .pi3 line with plain double quotes around its values. Quotes inside a value stay as they are. */
export function straightenQuotes(line: string): string {
  return line.replace(QUOTED, (match, argument?: string, whole?: string, condition?: string) => {
    const value = argument ?? whole ?? condition;
    const isPlain = match.startsWith('"') && match.endsWith('"');
    return value === undefined || isPlain ? match : `"${value}"`;
  });
}

/** The text inside a pair of curly quotes that enclose a whole value. */
export function insideCurlyQuotes(value: string): string | undefined {
  return new RegExp(`^[${OPENING}]([^${OPENING}${CLOSING}]*)[${CLOSING}]$`).exec(value)?.[1];
}

/** Where YAML needs a space: in indentation, around a key, a dash or a bracket, and at the end of a line. */
const YAML_SPACING = /"(?:\\.|[^"\\])*"|'[^']*'|(?:^[-\s]*|[{[,]\s*)(?:[^\s:"']+:\s+)?|\s+(?:[}\]]|$)/g;

/** A YAML line with plain spaces in place of the no-break spaces in its syntax. Those inside a value stay. */
export function plainSpaces(line: string): string {
  if (!line.includes("\u00a0")) return line;
  return line.replace(YAML_SPACING, (match) => (/^["']/.test(match) ? match : match.replaceAll("\u00a0", " ")));
}

export const QUOTES_WARNING = 'the quotes on this line were read as plain double quotes; write them as "';
export const SPACES_WARNING = "a no-break space (U+00A0) on this line was read as a plain space";

/** A text for a message, with each character that cannot be seen written as its code. */
export function showInvisible(text: string): string {
  const codeOf = (character: string) => character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return text.replace(/[\p{Cf}\u00a0\u2000-\u200a\u202f]/gu, (character) => `<U+${codeOf(character)}>`);
}
