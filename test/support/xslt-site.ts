import { join } from "node:path";
import { expect } from "vitest";
import { PREFIXES } from "./prefixes.js";
import { configWith, object, startSite } from "./site.js";

export const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
export const BROWSER = {
  "User-Agent": "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/150.0 Safari/537.36",
  Accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
  "Sec-Fetch-Dest": "document",
};

/** A stylesheet with this template for the root, after these top-level elements. It declares the extensions it uses. */
export function sheet(body, top = "") {
  const used = Object.keys(PREFIXES).filter((prefix) => new RegExp(`\\b${prefix}:`).test(top + body));
  const declarations = used.map((prefix) => ` xmlns:${prefix}="${PREFIXES[prefix]}"`).join("");
  const prefixes = used.length > 0 ? ` extension-element-prefixes="${used.join(" ")}"` : "";
  const start = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"${declarations}${prefixes}>`;
  return `${start}${top}<xsl:template match="/">${body}</xsl:template></xsl:stylesheet>`;
}

/** A stylesheet that gives a text, in which `{…}` is XPath. `params` lists the parameters that it declares. */
export function says(text, params = "") {
  const body = text.replace(/\{(.*?)\}/g, '</xsl:text><xsl:value-of select="$1"/><xsl:text>');
  const declarations = params.replace(/\S+/g, '<xsl:param name="$&"/>');
  return sheet(`<xsl:text>${body}</xsl:text>`, `<xsl:output method="text"/>${declarations}`);
}

/** A stylesheet that runs `first`, makes 2 to the power of `depth` template calls, and then gives the value of `xpath`. */
export function busyFor(xpath, first = "", depth = "24") {
  const call = (n) => `<xsl:call-template name="fork"><xsl:with-param name="n" select="${n}"/></xsl:call-template>`;
  return sheet(
    `${first}${call(depth)}<xsl:value-of select="${xpath}"/>`,
    `<xsl:output method="text"/><xsl:param name="quick"/><xsl:param name="id"/>
     <xsl:template name="fork"><xsl:param name="n"/><xsl:if test="$n">${call("$n - 1").repeat(2)}</xsl:if></xsl:template>`,
  );
}

export const linked = (href, body = "<doc/>") => `<?xml-stylesheet type="text/xsl" href="${href}"?>${body}`;

/** Serves public/ through an XSLT object with these lines. `site`, `main` and `objects` add to the rest of the config. */
export async function serveXslt(lines, files, { site = "", main = "", objects = "", ...options } = {}) {
  const config = configWith(`${site}\nMapping PathMapper From="/" To="public/"\nHandle Pages`, {
    main,
    more: `${object("Pages", "XSLTClass", lines)}${objects}`,
  });
  const started = await startSite({ "public/empty/.keep": "", ...files, "site.pi3": config }, options);
  const send = (method, path, headers = {}, body = undefined) => started.send(path, { method, headers, body });
  return {
    url: started.url,
    path: (name) => join(started.folder, name),
    write: (name, content) => started.write({ [name]: content }),
    send,
    get: started.get,
    text: async (path, headers = {}) => (await started.get(path, headers)).text,
    post: (path, body, headers) => send("POST", path, headers, body),
    /** Waits until the error log matches, and gives it. */
    async logged(pattern) {
      await expect.poll(() => started.errors.join("\n")).toMatch(pattern);
      return started.errors.join("\n");
    },
  };
}

/** The same, with a DefaultStylesheet and a document at /doc.xml. */
export function serveWith(stylesheet, lines = "", files = {}, options = {}) {
  const all = { "style/page.xsl": stylesheet, "public/doc.xml": "<doc/>", ...files };
  return serveXslt(`DefaultStylesheet style/page.xsl\n${lines}`, all, options);
}
