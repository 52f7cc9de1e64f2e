// The limits and the confinement of docs/security.md, on each way by which a document can reach a stylesheet.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { compileStylesheet, createMiddleware, createServer, defineHandler, xslt } from "../dist/index.js";
import { runPixsl } from "./support/command.js";
import { startApp } from "./support/koa.js";
import { mockServer } from "./support/mock-server.js";
import { configWith, makeFolder, object, send } from "./support/site.js";
import { busyFor, says, sheet } from "./support/xslt-site.js";

const LIMITS = { MaxDocumentSize: 20_000, MaxOutputSize: 30_000, MaxDepth: 50 };
const documentIn = (folder) => readFileSync(join(folder, "public/doc.xml"));
const configOf = (timeout, lines = "") =>
  configWith('Mapping PathMapper To=public\nHandle Pages Condition="&regexp(*.xml,$f)"', {
    more: object(
      "Pages",
      "XSLTClass",
      `DefaultStylesheet public/page.xsl\nTimeout ${timeout}\n${lines}\n${Object.entries(LIMITS)
        .map((pair) => pair.join(" "))
        .join("\n")}`,
    ),
  });

/** Each transforms public/doc.xml with public/page.xsl, and gives the page, if there is one, and all that was said. */
const WAYS = {
  async "the library"(folder, timeout) {
    const said = [];
    const options = {
      maxDocumentSize: LIMITS.MaxDocumentSize,
      maxOutputSize: LIMITS.MaxOutputSize,
      maxDepth: LIMITS.MaxDepth,
      timeout: timeout * 1000,
      onMessage: ({ text }) => said.push(text),
    };
    const stylesheet = await compileStylesheet({ file: join(folder, "public/page.xsl") }, options);
    const result = await stylesheet
      .transform({ file: join(folder, "public/doc.xml") }, options)
      .catch((error) => void said.push(error.message));
    return { page: result?.text, said };
  },
  "pixsl build"(folder) {
    const { status, stderr } = runPixsl(["build", "site.pi3", "--out", "out"], { cwd: folder });
    return { page: status === 0 ? readFileSync(join(folder, "out/doc.txt"), "utf8") : undefined, said: [stderr] };
  },
  async "createMiddleware()"(folder) {
    const said = [];
    const ask = await startApp(await createMiddleware(join(folder, "site.pi3"), { onLog: (line) => said.push(line) }));
    return outcomeOf(await ask("/doc.xml"), said);
  },
  async "xslt()"(folder, Timeout) {
    const said = [];
    const options = { ...LIMITS, Timeout, root: join(folder, "public"), DefaultStylesheet: "page.xsl" };
    const ask = await startApp(
      (_, next) => next().catch((error) => said.push(error.message) && Promise.reject(error)),
      xslt({ ...options, onLog: (line) => said.push(line) }),
      (ctx) => Object.assign(ctx, { body: documentIn(folder), type: "xml" }),
    );
    return outcomeOf(await ask("/doc.xml"), said);
  },
  async "a plugin's Source"(folder) {
    const said = [];
    const answer = ({ response }) => {
      Object.assign(response, { body: Readable.from([documentIn(folder)]), type: "text/xml" });
      return "COMPLETED";
    };
    const plugins = [{ MineClass: defineHandler({ create: () => answer }) }];
    const server = await createServer(join(folder, "plugin.pi3"), { plugins, onLog: (line) => said.push(line) });
    onTestFinished(() => server.close());
    return outcomeOf(await send(await server.listen({ port: 0 }), "/doc.xml"), said);
  },
};

function outcomeOf({ status, text }, said) {
  if (status !== 200) expect(text).not.toMatch(/\.xsl|\.xml/);
  return { page: status === 200 ? text : undefined, said };
}

const folderFor = (stylesheet, document, timeout, more = {}) =>
  makeFolder({
    "public/page.xsl": stylesheet,
    "public/doc.xml": document,
    "site.pi3": configOf(timeout),
    "plugin.pi3": configOf(timeout, "Source Mine"),
    ...more,
  });

const ENTITIES = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("");
const BOMB = `<!DOCTYPE d [<!ENTITY e0 "${"x".repeat(999)}">${ENTITIES}]><d>&e9;</d>`;

describe.each(Object.entries(WAYS))("through %s", (_, transform) => {
  test.each([
    ["a large document", says("{.}"), `<d>${" ".repeat(21_000)}</d>`, /MaxDocumentSize/],
    ["deep nesting", says("{.}"), "<d>".repeat(1001) + "</d>".repeat(1001), /1,?000/],
    ["nested entities", says("{.}"), BOMB, /expan/],
    ["deep recursion", busyFor("1", "", "-1"), "<d/>", /MaxDepth/],
    ["a large result", says("{str:padding(40000)}"), "<d/>", /MaxOutputSize/],
    ["a slow page", busyFor("1", "", "45"), "<d/>", /Timeout/, 0.3],
    ["a write", sheet('<exsl:document href="a.txt">a</exsl:document>'), "<d/>", /may not be written/],
  ])("%s is refused", async (_, stylesheet, document, cause, timeout = 30) => {
    const { page, said } = await transform(folderFor(stylesheet, document, timeout), timeout);
    expect(page).toBeUndefined();
    expect(said.join("\n")).toMatch(cause);
  });

  test("only the site's own files are read", async () => {
    const other = await mockServer((_request, response) => response.end("<s>secret</s>"));
    const addresses = ["inside.data", "../outside.data", "%2e%2e/outside.data", "link.data", other.url];
    const stylesheet = says(addresses.map((address) => `{document('${address}')}`).join("|"));
    const files = { "public/inside.data": "<s>open</s>", "outside.data": "<s>secret</s>" };
    const folder = folderFor(stylesheet, "<d/>", 30, files);
    symlinkSync("../outside.data", join(folder, "public/link.data"));
    const { page, said } = await transform(folder, 30);
    expect(page, said.join()).toBe("open||||");
    expect(other.requests).toEqual([]);
  });
});
