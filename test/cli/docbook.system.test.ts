import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { runPixsl, runProgram } from "../support/command.js";
import { makeFolder } from "../support/site.js";

const MANUAL = fileURLToPath(new URL("fixtures/manual/manual.xml", import.meta.url));
/** Only the system's catalog can find these, and the manual's DTD, with the network off. */
const STYLESHEETS = "http://docbook.sourceforge.net/release/xsl/current";

/** Leaves out generated IDs, the order of attributes, the form of empty tags, and where unused prefixes are declared. */
function comparable(text) {
  const ids = new Map();
  return text
    .replace(/\bid[mp]?\d+(n\d+)?\b/g, (id) => ids.get(id) ?? ids.set(id, `id-${ids.size}`).get(id))
    .replace(/ xmlns:(axf|rx)="[^"]*"/g, "")
    .replace(/(?: [-.:\w]+="[^"]*")+/g, (attributes) =>
      attributes
        .match(/ [^=]+="[^"]*"/g)
        .sort()
        .join(""),
    )
    .replace(/<([-:\w]+)([^<>]*)\/>/g, "<$1$2></$1>");
}

/** The messages and files of one run. */
function outcomeOf(run, stylesheet) {
  const cwd = makeFolder();
  const args = ["--nonet", "--xinclude", "-o", "result", `${STYLESHEETS}/${stylesheet}`, MANUAL];
  const { status, stderr } = run(args, { cwd });
  const files = readdirSync(cwd).map((name) => [name, comparable(readFileSync(join(cwd, name), "latin1"))]);
  return { status, stderr, files: Object.fromEntries(files) };
}

describe("Debian's docbook-xsl", () => {
  it.each([
    ["html/docbook.xsl", "result"],
    ["xhtml5/docbook.xsl", "result"],
    ["fo/docbook.xsl", "result"],
    ["html/chunk.xsl", "how-to-read.html"],
  ])("%s gives xsltproc's files and messages", (stylesheet, file) => {
    const theirs = outcomeOf((args, options) => runProgram("xsltproc", args, options), stylesheet);
    expect(theirs.files[file]).toContain("the forecast");
    expect(outcomeOf((args, options) => runPixsl(["transform", ...args], options), stylesheet)).toEqual(theirs);
  });
});

describe("Debian's docbook-xml", () => {
  const article = (body) =>
    `<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd">\n<article>${body}</article>`;
  const validate = (body, flags = [], env = process.env) =>
    runPixsl(["xpath", "--nonet", "--valid", ...flags, "concat(., //@format)", "-"], { input: article(body), env });

  it("validates, with the DTD's entities and defaults", () => {
    expect(validate("<screen>&boxH;&sfgr;</screen>")).toMatchObject({
      status: 0,
      stdout: "═ςlinespecific\n",
      stderr: "",
    });
    expect(validate("<listitem/>").stderr).toMatch(
      /^-:2:10: <listitem> is not allowed here in <article>; expected <title>/,
    );
  });

  it("is found through its SGML catalog too", () => {
    const env = { ...process.env, XML_CATALOG_FILES: "", SGML_CATALOG_FILES: "/etc/sgml/catalog" };
    expect(validate("<para>&eacute;</para>", ["--catalogs"], env)).toMatchObject({ status: 0, stdout: "é\n" });
    expect(validate("<para>&eacute;</para>", [], env).stderr).toContain("the DTD was not read");
  });
});
