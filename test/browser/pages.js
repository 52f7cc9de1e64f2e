// What the tests and the recording script share.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { lookup } from "mime-types";
import send from "send";

export const SITE = fileURLToPath(new URL("fixtures/site", import.meta.url));
export const recordingOf = (path) => fileURLToPath(new URL(`fixtures/chromium/${path}.txt`, import.meta.url));

/** Each document that names a stylesheet, but for those in `data` folders, which are only there to be read. */
export const PAGES = readdirSync(SITE, { recursive: true })
  .filter((path) => /\.(?:xml|rss|atom|xhtml|svg)$/.test(path) && !path.includes("data/"))
  .filter((path) => readFileSync(join(SITE, path), "latin1").replaceAll("\0", "").includes("<?xml-stylesheet"))
  .sort();

/** Sends a folder's files as a static host does: with no charset, and feeds as a type that a browser styles. */
export async function startPlainHost(root) {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const type = /\.(?:rss|atom|xsl)$/.test(pathname) ? "application/xml" : lookup(pathname);
    if (type) response.setHeader("Content-Type", type);
    send(request, pathname, { root }).pipe(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}/`, close: () => void server.close() };
}

/** Runs in the page. A line for each node, without the white space between tags, which serializers add as they like. */
function outlineDocument() {
  const prefixes = { "http://www.w3.org/1999/xhtml": "", "http://www.w3.org/2000/svg": "svg:" };
  const lines = [`${document.contentType === "text/html" ? "HTML" : "XML"} in ${document.compatMode}`];
  function visit(node, indent) {
    if (node.nodeType === Node.TEXT_NODE || node.nodeType === Node.CDATA_SECTION_NODE) {
      const isKept = node.parentElement.closest("pre, textarea, script");
      const text = isKept ? node.data : node.data.replace(/[ \t\n]+/g, " ").replace(/^ | $/g, "");
      if (text) lines.push(indent + JSON.stringify(text));
    }
    if (node.nodeType === Node.COMMENT_NODE) lines.push(`${indent}<!--${node.data}-->`);
    if (node.nodeType !== Node.ELEMENT_NODE) return;
    // The charset is a matter of transport.
    if (node.matches("meta[http-equiv], meta[charset]")) return;
    const attributes = [...node.attributes].filter(({ name }) => !/^xmlns\b/.test(name));
    const written = attributes.map(({ name, value }) => ` ${name}=${JSON.stringify(value)}`).sort();
    lines.push(
      `${indent}<${prefixes[node.namespaceURI] ?? `{${node.namespaceURI ?? ""}}`}${node.localName}${written.join("")}>`,
    );
    for (const child of node.childNodes) visit(child, `${indent}  `);
  }
  for (const banner of document.querySelectorAll("xslt-warning-banner")) banner.remove();
  document.normalize();
  if (document.documentElement) visit(document.documentElement, "");
  // biome-ignore lint/performance/useDomNodeTextContent: the rendered text shows the white space that matters
  return `${lines.join("\n")}\nreads ${JSON.stringify(document.body?.innerText ?? "")}\n`;
}

/** The DOM that a page has once it has loaded, and once any script that sets `window.finished` has. */
export async function domOf(page, origin, path) {
  await page.goto(new URL(path.split("/").map(encodeURIComponent).join("/"), origin).href);
  await page.evaluate(() => window.finished);
  return page.evaluate(outlineDocument);
}
