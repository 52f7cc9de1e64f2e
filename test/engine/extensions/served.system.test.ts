import { expect, test, vi } from "vitest";
import { stylesheetWith } from "../../support/extensions.js";
import { codeOf } from "../../support/manual.js";
import { configWith, object, startSite } from "../../support/site.js";

const siteWith = (options, files, more = "") =>
  startSite({
    "site.pi3": configWith("Mapping PathMapper To=public\nHandle Pages", {
      more: object("Pages", "XSLTClass", `DefaultStylesheet page.xsl\nQueryVariables *\n${options}`) + more,
    }),
    "public/a.xml": '<r cents="150"><n>1</n><n>2</n></r>',
    ...files,
  });

const form = (body) => ({ method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" }, body });

test("a statement that never ends meets Timeout, and its transaction is undone", async () => {
  const body = `<xsl:for-each select="field | /r[$a]">
    <xsl:value-of select="sql:query(sql:new('main'), concat(self::field, $a))"/></xsl:for-each>`;
  const site = await siteWith('Timeout 5\nDatabase main File="main.db" Setup="schema.sql"', {
    "schema.sql": "CREATE TABLE IF NOT EXISTS t (v)",
    "page.xsl": stylesheetWith(body),
  });
  const forever = "WITH n(x) AS (SELECT 1 UNION ALL SELECT x FROM n) SELECT count(*) FROM n";
  expect((await site.send("/a.xml", form(`s=INSERT INTO t VALUES (1)&s=${forever}`))).status).toBe(503);
  expect((await site.send("/a.xml", form("s=INSERT INTO t VALUES (2)"))).status).toBe(200);
  expect((await site.get("/a.xml?a=DELETE+FROM+t")).status).toBe(403);
  expect((await site.get("/a.xml?a=SELECT+v+FROM+t")).text).toBe("2");
});

test("the plugins in the manual work as it says", async () => {
  const library = JSON.stringify(new URL("../../../dist/index.js", import.meta.url).href);
  const plugins = codeOf("docs/reference/extensions.md", "js").map((code, index) => [
    `plugin${index}.mjs`,
    code.replace('"pixsl"', library),
  ]);
  const body = `<xsl:value-of xmlns:shop="urn:shop" xmlns:l="urn:lists" select="concat(shop:format-price(@cents), l:join(n))"/>
    <l:repeat xmlns:l="urn:loops" xsl:extension-element-prefixes="l" times="2">!</l:repeat>`;
  const site = await siteWith(
    "",
    { ...Object.fromEntries(plugins), "page.xsl": stylesheetWith(body) },
    plugins.map(([name]) => `<Library>\nName ${name}\nPath "./${name}"\n</Library>\n`).join(""),
  );
  expect((await site.get("/a.xml")).text).toBe("€1.501, 2!!");
});

test("the saxon engine takes parameters and forms, sees edits, locates errors and meets Timeout", async () => {
  const module = (body) =>
    `<xsl:stylesheet version="3.0" expand-text="yes" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${body}</xsl:stylesheet>`;
  const part = (word) => module(`<xsl:variable name="word" select="'${word}'"/>`);
  const site = await siteWith("Engine saxon\nTimeout 15", {
    "part.xsl": part("old"),
    "page.xsl":
      module(`<xsl:import href="part.xsl"/><xsl:output method="text"/><xsl:param name="a"/><xsl:param name="b"/>
      <xsl:template match="/">{$word} {upper-case($a)} {string-join(*/*, '+')}</xsl:template>
      <xsl:template match="document-node()[$b = 'fail']">{1 idiv count(none)}</xsl:template>
      <xsl:template match="document-node()[$b = 'spin']">{some $i in 1 to 99999, $j in 1 to 99999 satisfies $i * $j = 0}</xsl:template>`),
  });
  expect((await site.get("/a.xml?a=o'neil")).text).toBe("old O'NEIL 1+2");
  expect((await site.send("/a.xml", form("x=Zo%C3%AB&x=b"))).text).toBe("old  Zoë+b");
  expect((await site.get("/a.xml?b=fail")).status).toBe(500);
  expect(site.errors.join()).toMatch(/page\.xsl:3: Division by zero/);
  site.write({ "part.xsl": part("new") });
  await vi.waitFor(async () => expect((await site.get("/a.xml?a=o'neil")).text).toBe("new O'NEIL 1+2"), 20_000);
  expect((await site.get("/a.xml?b=spin")).status).toBe(503);
});
