// Programs often print something before their XML: a blank line, a second byte-order mark, a PHP warning.

/** Text before the document is looked for in this many characters. */
const HEAD_LENGTH = 65_536;
const EXCERPT_LENGTH = 40;
/** In a well-formed document, `<?xml` can be mere text only inside something that starts with `<!` or `<?`. */
const COMMENT_OR_DECLARATION = /<!--[\s\S]*?(?:-->|$)|<\?xml\s+version|<[!?]/g;
const PHP_MESSAGE = /\b(?:Warning|Notice|Deprecated|Strict Standards|Fatal error)(?:<\/b>)?: /;
/** With `html_errors`, PHP prints its messages as markup, which would pass for the root element. */
const PHP_MARKUP = new RegExp(String.raw`^(?:\s*<br />\s*<b>${PHP_MESSAGE.source}.*<br />)+\s*`);

/** The length of the PHP messages in HTML with which a text starts. */
export const phpMarkupLength = (text: string) => PHP_MARKUP.exec(text)?.[0].length ?? 0;

/** Where the XML starts. It is 0 unless something stands before the declaration, or text before the first tag. */
export function documentStart(text: string): number {
  const head = text.slice(0, HEAD_LENGTH);
  if (head.includes("?xml")) {
    for (const { 0: markup, index } of head.matchAll(COMMENT_OR_DECLARATION)) {
      if (markup.startsWith("<?xml")) return index;
      if (!markup.startsWith("<!--")) break;
    }
  }
  return /^[ \t\r\n]*</.test(head) ? phpMarkupLength(head) : Math.max(head.search(/<[!?A-Za-z_]/), 0);
}

function causeOf(leading: string): string {
  if (/^[ \t\n]*$/.test(leading)) return "remove the blank lines or spaces before it";
  if (leading.includes("\uFEFF")) return "remove the extra byte-order mark before it";
  if (leading.startsWith("ï»¿")) return "remove the three characters of the garbled byte-order mark before it";
  if (PHP_MESSAGE.test(leading)) return "a PHP warning or notice was printed before it";
  const excerpt = leading.trim().slice(0, EXCERPT_LENGTH).replace(/\s+/g, " ");
  return excerpt === "" ? "remove the no-break or other special space before it" : `remove "${excerpt}" before it`;
}

/** The error for a text whose XML starts at `start`. */
export function describeLeadingText(text: string, start: number): string {
  const what = text.startsWith("<?xml ", start) ? "the XML declaration" : "the first tag";
  return `${what} must be at the very start; ${causeOf(text.slice(0, start))}`;
}
