// A static host cannot give a person and a script different answers at one address, and it cannot redirect.
// These are the files that stand at a page's old address in place of both.
import { escapeMarkup } from "../../expressions/escape.js";
import { headStart, rootElementOf } from "../page-markup.js";
import type { Link } from "./links.js";

export const FORWARD_SCRIPT_PATH = "/pixsl-forward.js";

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const XSLT_INSTRUCTION = /<\?xml-stylesheet\s(?![^>]*text\/css)[^>]*\?>/g;

/** Reads as HTML and as XML, so it works whatever type the host gives it. It keeps the query and the fragment. */
export function oldAddressPage(address: string): string {
  const href = escapeMarkup(address.replaceAll("'", "%27"));
  return `<html ${XHTML}>
<head>
<title>Moved</title>
<script data-page="${href}">location.replace(document.currentScript.dataset.page + location.search + location.hash)</script>
<meta http-equiv="refresh" content="1; url=${href}"/>
</head>
<body><a href="${href}">Go on to the page</a></body>
</html>
`;
}

/** Where the root element's end tag starts. Comments and instructions may follow it. */
function endTagOf(xml: string): number {
  let rest = xml.trimEnd();
  while (rest.endsWith("-->") || rest.endsWith("?>")) {
    rest = rest.slice(0, Math.max(0, rest.lastIndexOf(rest.endsWith("?>") ? "<?" : "<!--"))).trimEnd();
  }
  return rest.lastIndexOf("</");
}

/**
 * XML with one empty element added at the end of its root. A browser that opens the XML runs that element as a script,
 * and goes to `page`. Undefined if the text is not XML.
 */
export function withForwarding(xml: string, script: string, page: string): string | undefined {
  const root = rootElementOf(xml);
  if (root === undefined) return undefined;
  const element = `<script ${XHTML} data-pixsl="" src="${script}" data-page="${escapeMarkup(page)}"/>`;
  const { name, contentStart } = root;
  if (root.isEmpty) return `${xml.slice(0, contentStart - 2)}>${element}</${name}>${xml.slice(contentStart)}`;
  const end = endTagOf(xml);
  return end < contentStart ? undefined : xml.slice(0, end) + element + xml.slice(end);
}

/** A browser that still has XSLT would otherwise run the stylesheet, which may need the server, and not the script. */
export function withoutXsltInstructions(xml: string): string {
  const start = rootElementOf(xml)?.start ?? 0;
  return xml.slice(0, start).replace(XSLT_INSTRUCTION, "") + xml.slice(start);
}

/** An HTML page as it must be at `name/index.html`, one folder deeper than its relative addresses expect. */
export function asFolderIndex(html: string, name: string, links: readonly Link[]): string {
  const mayBeRelative = links.some(({ isRelative }) => isRelative) || /<script|url\(|srcset|poster/i.test(html);
  if (!mayBeRelative || /<base\s[^<>]*href/i.test(html)) return html;
  const place = headStart(html);
  return `${html.slice(0, place)}<base href="../${escapeMarkup(name)}">${html.slice(place)}`;
}
