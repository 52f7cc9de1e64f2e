// Comments and processing instructions cannot escape their text. XSLT keeps it from ending them in XML, but an HTML
// parser ends them in more ways, and the text may be a visitor's.
import { replaceEach } from "../../encoding/slices.js";
import type { Method } from "./method.js";
import { OPAQUE } from "./name-markup.js";
import type { OpenElement } from "./open-element.js";
import { withoutEndTag } from "./special-text.js";

/** In HTML, `<!-->` and `<!--->` are whole comments. */
const ENDS_HTML_COMMENT = /^-?>/;

/** Makes text unable to end an element around it, such as a script or a text area. */
function keptInside(parent: OpenElement, text: string): string {
  if (!text.includes("</")) return text;
  const names = new Set<string>();
  for (let at = parent; at.depth > 0; at = at.parent) {
    if ((at.markup.traits & OPAQUE) !== 0) names.add(at.markup.folded);
  }
  return [...names].reduce(withoutEndTag, text);
}

/** As in libxslt, HTML gets nothing for an `xsl:comment` that has no content at all. */
export function writeComment(value: string | undefined, isCode: boolean, parent: OpenElement, method: Method): void {
  const text = value ?? "";
  const inPage = isCode ? text : (ENDS_HTML_COMMENT.test(text) ? " " : "") + keptInside(parent, text);
  // The marks are written apart, so that a long constant, such as an old page's script, is recognized.
  method.write("<!--", value === undefined ? "" : "<!--");
  method.write(method.mayBeReadAsHtml ? inPage : text, inPage);
  method.write("-->", value === undefined ? "" : "-->");
}

/** In HTML, the first `>` ends an instruction. Only the stylesheet's own code may hold one. */
export function writeInstruction(content: string, isCode: boolean, parent: OpenElement, method: Method): void {
  const inPage = isCode ? content : keptInside(parent, replaceEach(content, />/g, "&gt;"));
  method.write(`<?${method.mayBeReadAsHtml ? inPage : content}?>`, `<?${inPage}>`);
}
