// Finds the places in a page where an element can be added. A parser would not give back the page's own bytes.
// Each pattern is tried once at each token, so the time stays in step with the page's length.

const ATTRIBUTES = `(?:"[^"]*"|'[^']*'|[^"'<>])`;
/** As a character, and as UTF-8 that was read as Latin-1. */
const BYTE_ORDER_MARK = /^(?:\uFEFF|\xEF\xBB\xBF)?/;
/** A longer tag is not recognised. The bound keeps the pattern from running out of stack. */
const LONGEST = 10_000;

const BEFORE_HEAD_CONTENT = new RegExp(
  `[ \\t\\r\\n\\f]+|<!--(?:-?>|.*?-->)|<(?!!--)[!?][^>]*>|<(?:html|head)(?:\\s${ATTRIBUTES}{0,${LONGEST}})?>`,
  "isy",
);
const CHARSET_META = /\s*<meta\s(?=[^<>]*charset)[^<>]*>/iy;

/** The parts of an XML prolog. A doctype with an internal subset is its start, each declaration, and its end. */
const BEFORE_ROOT = new RegExp(
  `[^<]+|<!--.*?-->|<\\?.*?\\?>|<!(?!--)(?:"[^"]*"|'[^']*'|[^"'<>[]){0,${LONGEST}}[>[]`,
  "sy",
);
const START_TAG = new RegExp(`<([^\\s<>/!?]+)(?:[\\s/]${ATTRIBUTES}{0,${LONGEST}})?>`, "y");

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function skipAll(pattern: RegExp, text: string, from: number): number {
  let at = from;
  while (matchAt(pattern, text, at) !== null) at = pattern.lastIndex;
  return at;
}

/** Where the content of an HTML page's head starts. A `meta` that names the charset there stays first. */
export function headStart(html: string): number {
  const start = skipAll(BEFORE_HEAD_CONTENT, html, BYTE_ORDER_MARK.exec(html)?.[0].length ?? 0);
  return start + (matchAt(CHARSET_META, html, start)?.[0].length ?? 0);
}

export interface RootElement {
  readonly name: string;
  readonly start: number;
  /** Just after its start tag. */
  readonly contentStart: number;
  /** It is written as `<name/>`. */
  readonly isEmpty: boolean;
}

export function rootElementOf(xml: string): RootElement | undefined {
  const start = skipAll(BEFORE_ROOT, xml, 0);
  const tag = matchAt(START_TAG, xml, start);
  if (tag === null) return undefined;
  return { name: tag[1], start, contentStart: start + tag[0].length, isEmpty: tag[0].endsWith("/>") };
}
