import { join } from "node:path";
import { compileStylesheet } from "../../dist/index.js";
import { makeFolder } from "./site.js";

export const XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';
export const SOURCE = '<r x="1"><a>3</a><b>y</b><a>10</a><b><a>2</a></b></r>';

export function sheet(declarations, attributes = 'version="1.0"') {
  return `<xsl:stylesheet ${attributes} ${XSL}>${declarations}</xsl:stylesheet>`;
}

/** A stylesheet that wraps some instructions in `<o>`, with the root element as their context. */
export function inTemplate(body, declarations = "", attributes = undefined) {
  const output = '<xsl:output omit-xml-declaration="yes" encoding="UTF-8" indent="no"/>';
  return sheet(`${output}${declarations}<xsl:template match="/*"><o>${body}</o></xsl:template>`, attributes);
}

export const values = (...expressions) => expressions.map((text) => `<xsl:value-of select="${text}"/>`).join("|");

export async function transformed(stylesheet, source = SOURCE, options = {}) {
  const quiet = { onMessage() {}, ...options };
  return (await compileStylesheet({ text: stylesheet }, quiet)).transform({ text: source }, quiet);
}

/** Runs page.xsl on source.xml. */
export async function transformFiles(files, options = {}) {
  const folder = makeFolder(files);
  const quiet = { onMessage() {}, ...options };
  const stylesheet = await compileStylesheet({ file: join(folder, "page.xsl") }, quiet);
  return stylesheet.transform({ file: join(folder, "source.xml") }, quiet);
}
