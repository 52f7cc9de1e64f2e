import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { jsonSchema } from "../../scripts/reference/json-schema.js";
import { optionsPage } from "../../scripts/reference/options-page.js";
import { CHECKOUT } from "../support/command.js";
import { codeOf, readPage } from "../support/manual.js";
import { configWith, object, startSite } from "../support/site.js";

const style = (text) => `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/><xsl:param name="REMOTE_ADDR"/><xsl:param name="id"/>
  <xsl:template match="/">${text} <xsl:value-of select="concat($REMOTE_ADDR, $id, .)"/></xsl:template></xsl:stylesheet>`;

test("the options page and the JSON Schema are as `npm run reference` writes them", () => {
  expect(readPage("docs/reference/options.md")).toBe(optionsPage());
  expect(JSON.parse(readPage("assets/config.schema.json"))).toEqual(jsonSchema());
});

test.each(["pi3", "yaml"])("the manual's first config runs in %s", async (syntax) => {
  const site = await startSite({
    [`site.${syntax}`]: codeOf("docs/reference/configuration.md", syntax)[0],
    ...Object.fromEntries(["text", "wap", "page"].map((name) => [`style/${name}.xsl`, style(name)])),
    "public/index.xml": "<a/>",
    "public/a.css": "css",
  });
  const answers = [{}, { "user-agent": "Lynx/2.8" }, { accept: "text/vnd.wap.wml" }].map(
    async (headers) => (await site.get("/", headers)).text,
  );
  expect(await Promise.all(answers)).toEqual(["page 127.0.0.1", "text 127.0.0.1", "wap 127.0.0.1"]);
  expect((await site.get("/a.css")).text).toBe("css");
});

test("the manual's plugin runs", async () => {
  const code = codeOf("docs/plugins.md", "js")[0].replace(
    '"pixsl"',
    JSON.stringify(pathToFileURL(`${CHECKOUT}dist/index.js`)),
  );
  const site = await startSite({ "site.pi3": codeOf("docs/plugins.md", "pi3")[0], "hello.mjs": code });
  expect((await site.get("/")).text).toBe("Hello, 127.0.0.1");
});

test("a mapping can pick the handler through ObjectMap", async () => {
  const lines = `Mapping PathMapper From="/xml/" To="WebRoot\\" Action="&dbreplace(response,string,ObjectMap,XSLT)"
    Mapping PathMapper From="/" To="WebRoot\\"
    Handle Condition="&cmp(&dblookup(response,string,ObjectMap,XSLT),XSLT)" \\
			XSLT
    Handle SendFile`;
  const document = '<?xml-stylesheet type="text/xsl" href="a.xsl"?><a>text</a>';
  const site = await startSite({
    "site.pi3": configWith(lines, { more: object("XSLT", "XSLTClass") }),
    "WebRoot/a.xml": document,
    "WebRoot/a.xsl": style("page"),
  });
  expect([(await site.get("/xml/a.xml")).text, (await site.get("/a.xml")).text]).toEqual(["page text", document]);
});

test("a route's parameters reach the stylesheet", async () => {
  const lines = "Route /books/:id\nMapping PathMapper To=books.xml\nHandle XSLT DefaultStylesheet=a.xsl";
  const site = await startSite({ "site.pi3": configWith(lines), "books.xml": "<a>!</a>", "a.xsl": style("book") });
  expect([
    (await site.get("/books/O'Neil")).text,
    (await site.get("/books/2")).text,
    (await site.get("/")).status,
  ]).toEqual(["book O'Neil!", "book 2!", 404]);
});

test("a document's addresses lead into its own virtual host, and no other", async () => {
  const lines = `HostMap VirtualHostByName Host="VirtualHost HostName=a" Host="VirtualHost HostName=b"
    Mapping PathMapper To=a Condition="&cmp($v,a)"
    Mapping PathMapper To=b Condition="&cmp($v,b)"
    Handle XSLT`;
  const using = (href) => `<?xml-stylesheet type="text/xsl" href="${href}"?><a/>`;
  const site = await startSite({
    "site.pi3": configWith(lines),
    ...{ "a/x.xml": using("/s.xsl"), "a/s.xsl": style("a"), "b/x.xml": using("/s.xsl"), "b/s.xsl": style("b") },
    ...{ "a/only.xsl": style("a"), "b/y.xml": using("../a/only.xsl") },
  });
  expect([(await site.get("/x.xml", { host: "a" })).text, (await site.get("/x.xml", { host: "b" })).text]).toEqual([
    "a ",
    "b ",
  ]);
  expect((await site.get("/y.xml", { host: "b" })).status).toBe(500);
});
