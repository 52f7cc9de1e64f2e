import { get } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { FORM, says, serveWith, sheet } from "../../support/xslt-site.js";

const XML = { "Content-Type": "text/xml" };
const nodes = (count) => `<d>${"<a/>".repeat(count)}</d>`;
const budgetOf = (size) => ({ main: `MemoryBudget ${size}` });

const DOUBLING_TREE = sheet(
  '<xsl:call-template name="grow"/>',
  `<xsl:template name="grow"><xsl:param name="v"/><xsl:call-template name="grow">
     <xsl:with-param name="v"><a><xsl:copy-of select="$v"/><xsl:copy-of select="$v"/></a></xsl:with-param>
   </xsl:call-template></xsl:template>`,
);

test.each([
  ["MemoryBudget", "", budgetOf("32m")],
  ["MaxMemory", "MaxMemory 32m", {}],
])("a tree that doubles itself stops at %s", async (limit, line, options) => {
  const site = await serveWith(DOUBLING_TREE, line, {}, options);
  expect((await site.get("/doc.xml")).status).toBe(500);
  await site.logged(new RegExp(`more memory than ${limit}`));
});

test("a body whose tree could never fit is too large, and costs only itself", async () => {
  const site = await serveWith(says("{count(//a)}"), "", {}, budgetOf("32m"));
  const refused = await site.post("/doc.xml", gzipSync(nodes(2e6)), { ...XML, "Content-Encoding": "gzip" });
  expect(refused.status).toBe(413);
  await site.logged(/MemoryBudget/);
  expect((await site.post("/doc.xml", nodes(1e5), XML)).text).toBe("100000");
});

test("temporary trees that are garbage do not count", async () => {
  const copy =
    '<xsl:variable name="t"><xsl:copy-of select="/"/></xsl:variable><xsl:if test="count(exsl:node-set($t)//a)">.</xsl:if>';
  const stylesheet = sheet(
    `<xsl:for-each select="(//a)[position() &lt;= 150]">${copy}</xsl:for-each>`,
    '<xsl:output method="text"/>',
  );
  const site = await serveWith(stylesheet, "Timeout 100", { "public/doc.xml": nodes(20_000) }, budgetOf("32m"));
  expect(await site.text("/doc.xml")).toBe(".".repeat(150));
});

test("a 10 MiB form fits a budget of 128 MiB", async () => {
  const site = await serveWith(says("{string-length(.)}"), "", {}, budgetOf("128m"));
  const length = 10 * 1024 * 1024 - 2;
  expect((await site.post("/doc.xml", `a=${"x".repeat(length)}`, FORM)).text).toBe(String(length));
});

test("a page waits for the memory that another holds, and small pages do not", async () => {
  const held = [];
  const gate = await mockServer((_, response) => held.push(response));
  const files = { "public/a.xml": nodes(2e5), "public/b.xml": nodes(2e5) };
  const waits = sheet(
    `<xsl:value-of select="count(//a)"/><xsl:if test="$wait"><xsl:value-of select="document('${gate.url}')"/></xsl:if>`,
    '<xsl:output method="text"/><xsl:param name="wait"/>',
  );
  const site = await serveWith(waits, `AllowNetwork ${gate.url}\nQueryVariables wait`, files, budgetOf("48m"));
  const first = site.text("/a.xml?wait=1");
  await expect.poll(() => held, { timeout: 20_000 }).toHaveLength(1);
  const refused = await site.get("/b.xml");
  expect([refused.status, refused.headers["retry-after"]]).toEqual([503, "5"]);
  expect(await site.text("/doc.xml")).toBe("0");
  held[0].end("<d/>");
  expect([await first, await site.text("/b.xml")]).toEqual(["200000", "200000"]);
});

test("a cached page counts against the budget, once, for as long as anyone is reading it", async () => {
  const page = says("{$n}{str:padding(6000000)}", "n");
  const site = await serveWith(page, "QueryVariables n", {}, { main: "MemoryBudget 32m\nCacheSize 512m" });
  const names = [0, 1, 2, 3, 4];
  for (const n of names) for (const _ of [1, 2]) expect((await site.get(`/doc.xml?n=${n}`)).status).toBe(200);
  const beginReading = (n) =>
    new Promise((resolve) => get(new URL(`/doc.xml?n=${n}`, site.url), { agent: false }, resolve));
  const readers = await Promise.all([0, 0, 0, 0, 0, 0, 1, 2, 3].map(beginReading));
  expect(readers.map(({ statusCode }) => statusCode)).toEqual(Array(9).fill(200));
  expect((await site.get("/doc.xml?n=4")).status).toBe(503);
  readers.pop().destroy();
  expect((await site.get("/doc.xml?n=4")).status).toBe(200);
  for (const reader of readers) reader.destroy();
});
