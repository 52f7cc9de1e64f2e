import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { makeFolder } from "../support/site.js";

export const stylesheet = (body) =>
  `<xsl:stylesheet version="1.0" id="own" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:exsl="http://exslt.org/common"
    extension-element-prefixes="exsl">${body}</xsl:stylesheet>`;
const atRoot = (body, top = "") =>
  stylesheet(`<xsl:output method="text"/>${top}<xsl:template match="/">${body}</xsl:template>`);
const link = (href) => `<?xml-stylesheet type="text/xsl" href="${href}"?>`;

export const FILES = {
  "show.xsl": atRoot('<xsl:value-of select="concat($p, name(*), */@d, *)"/>;', '<xsl:param name="p"/>'),
  "copy.xsl": stylesheet(
    '<xsl:output encoding="ISO-8859-1"/><xsl:template match="/"><xsl:copy-of select="."/></xsl:template>',
  ),
  "faulty.xsl": atRoot('<xsl:value-of select="1 +"/>'),
  "stop.xsl": atRoot('x<xsl:message>first</xsl:message><xsl:message terminate="yes">last</xsl:message>'),
  "unknown.xsl": atRoot('<xsl:value-of select="exsl:nothing()"/>'),
  "misnamed.xsl": atRoot('<xsl:element name="{count(*)}"/>'),
  "deep.xsl": atRoot(
    '<xsl:apply-templates select="*"/>',
    '<xsl:template match="*">(<xsl:apply-templates/>)</xsl:template>',
  ),
  "chunks.xsl": atRoot('<exsl:document href="sub/part.txt" method="text">part</exsl:document>'),
  "imports.xsl": stylesheet('<xsl:import href="elsewhere/hidden.xsl"/>'),
  "mapped.xsl": stylesheet('<xsl:import href="http://styles.invalid/hidden.xsl"/>'),
  "lib/hidden.xsl": atRoot("hidden"),
  "a.xml": "<a>é</a>",
  "b.xml": "<b/>",
  "bad.xml": "<a>\n</b>",
  "latin.xml": Buffer.from("<a>é</a>", "latin1"),
  "nested.xml": "<a>".repeat(30) + "</a>".repeat(30),
  "typed.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a/>',
  "public.xml": '<!DOCTYPE a PUBLIC "-//Shop//DTD A//EN" "http://shop.invalid/a.dtd"><a/>',
  "a.dtd": '<!ATTLIST a d CDATA "default">',
  "includes.xml": '<i xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="a.xml"/></i>',
  "linked.xml": `${link("show.xsl")}<linked/>`,
  "dangling.xml": `${link("gone.xsl")}<a/>`,
  "embeds.xml": `${link("#own")}<!DOCTYPE a [<!ATTLIST xsl:stylesheet id ID #IMPLIED>]><a>${atRoot("own")}</a>`,
  "page.html": "<P>one<P>two",
  "sgml.cat": 'PUBLIC "-//Shop//DTD A//EN" "a.dtd"\n',
  "xml.cat": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <rewriteURI uriStartString="http://styles.invalid/" rewritePrefix="lib/"/></catalog>`,
};

const ENVIRONMENT = { ...process.env, SGML_CATALOG_FILES: "sgml.cat", XML_CATALOG_FILES: "xml.cat" };

/** Command lines on which xsltproc does the same: the exit code, standard output, and a file with its content. */
const CASES = [
  ["show.xsl a.xml b.xml", 0, "aé;b;"],
  ["show.xsl -", 0, "piped;"],
  ["show.xsl", 0, ""],
  ["--param p count(//*)+1 show.xsl b.xml", 0, "2b;"],
  ["-stringparam p -o'x show.xsl b.xml", 0, "-o'xb;"],
  ["-o new/folder/out.txt show.xsl a.xml", 0, "", ["new/folder/out.txt", "aé;"]],
  ["--output - show.xsl b.xml", 0, "b;"],
  ["--noout show.xsl a.xml", 0, ""],
  ["--noout -o out.txt show.xsl b.xml", 0, "", ["out.txt", "b;"]],
  ["chunks.xsl a.xml", 0, "", ["sub/part.txt", "part"]],
  ["-o out/ chunks.xsl a.xml", 0, "", ["out/sub/part.txt", "part"]],
  ["-o out/index.txt chunks.xsl a.xml", 0, "", ["out/index.txt", undefined]],
  ["--html show.xsl page.html", 0, "htmlonetwo;"],
  ["--encoding ISO-8859-1 show.xsl latin.xml", 0, "aé;"],
  ["--xinclude show.xsl includes.xml", 0, "ié;"],
  ["show.xsl includes.xml", 0, "i;"],
  ["show.xsl typed.xml", 0, "adefault;"],
  ["--nodtdattr show.xsl typed.xml", 0, "a;"],
  ["--novalid show.xsl typed.xml", 0, "a;"],
  ["show.xsl public.xml", 0, "a;"],
  ["--catalogs show.xsl public.xml", 0, "adefault;"],
  ["mapped.xsl a.xml", 0, "hidden"],
  ["--path nowhere:lib imports.xsl a.xml", 0, "hidden"],
  ["linked.xml", 0, "linked;"],
  ["embeds.xml", 0, "own"],
  ["--huge --maxvars 9999 show.xsl b.xml", 0, "b;"],
  ["--no-such show.xsl a.xml", 3],
  ["gone.xsl a.xml", 4, ""],
  ["bad.xml a.xml", 4, ""],
  ["faulty.xsl a.xml", 5, ""],
  ["imports.xsl a.xml", 5, ""],
  ["a.xml b.xml", 5, ""],
  ["dangling.xml", 5, ""],
  ["show.xsl bad.xml b.xml", 6, "b;"],
  ["show.xsl gone.xml", 6, ""],
  ["show.xsl latin.xml", 6, ""],
  ["misnamed.xsl a.xml", 9, ""],
  ["--nowrite chunks.xsl a.xml", 9, "", ["sub/part.txt", undefined]],
  ["--writesubtree /nowhere chunks.xsl a.xml", 9, "", ["sub/part.txt", undefined]],
  ["stop.xsl a.xml", 10, ""],
  ["unknown.xsl a.xml", 10, ""],
  ["--param p 1+ show.xsl a.xml", 10, ""],
  ["--maxdepth 10 deep.xsl nested.xml", 10, ""],
  ["-o a.xml/out.txt show.xsl a.xml", 11, ""],
  ["--nomkdir -o new/out.txt show.xsl a.xml", 11, "", ["new/out.txt", undefined]],
];

/** Declares a test for each case. `run` is given the arguments and the options for the process. */
export function checkCases(run) {
  it.each(CASES)("%s exits with %i", (line, status, stdout = expect.any(String), [file, content] = []) => {
    const cwd = makeFolder(FILES);
    const outcome = run(["--nonet", ...line.split(" ")], {
      cwd,
      env: ENVIRONMENT,
      input: line.endsWith(" -") ? "<piped/>" : "",
    });
    expect({ status: outcome.status, stdout: outcome.stdout }, outcome.stderr).toEqual({ status, stdout });
    if (file) expect(existsSync(join(cwd, file)) ? readFileSync(join(cwd, file), "utf8") : undefined).toBe(content);
  });
}
