import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const recursion = (argument, stop = "true()", start = "'x'") =>
  sheet(
    '<xsl:call-template name="again"/>',
    `<xsl:template name="again"><xsl:param name="v" select="${start}"/>
       <xsl:if test="${stop}"><xsl:call-template name="again"><xsl:with-param name="v" select="${argument}"/></xsl:call-template>.</xsl:if>
     </xsl:template>`,
  );
const including = (href) => `<d><include xmlns="http://www.w3.org/2001/XInclude" href="${href}"/></d>`;

describe("a page that fails costs one 500, with its cause in the log alone", () => {
  test.each([
    ["endless recursion", recursion("1"), "", {}, /MaxDepth.*again|again.*MaxDepth/s],
    ["a string that doubles itself", recursion("concat($v, $v)"), "", {}, /MaxOutputSize/],
    [
      "a tree that doubles itself",
      recursion("1").replace(
        'select="1"/>',
        '><a><xsl:copy-of select="$v"/><xsl:copy-of select="$v"/></a></xsl:with-param>',
      ),
      "MaxOutputSize 1m",
      {},
      /MaxOutputSize/,
    ],
    ["a large result", says("{str:padding(2000)}"), "MaxOutputSize 1k", {}, /MaxOutputSize \(1024 bytes\)/],
    [
      "a large document",
      says("{.}"),
      "MaxDocumentSize 5k",
      { "public/doc.xml": `<d>${" ".repeat(6000)}</d>` },
      /MaxDocumentSize/,
    ],
    ["a malformed document", says("{.}"), "", { "public/doc.xml": "<d>\n<a></d>" }, /doc\.xml:2:\d+/],
    [
      "a large malformed document",
      says("{.}"),
      "",
      { "public/doc.xml": `<d>${" ".repeat(400_000)}\n<a></d>` },
      /doc\.xml:2:\d+/,
    ],
    [
      "an XInclude cycle",
      says("{.}"),
      "Options XInclude",
      { "public/doc.xml": including("b.xml"), "public/b.xml": including("doc.xml") },
      /itself|cycle|loop/,
    ],
    ["an import cycle", sheet("", '<xsl:import href="page.xsl"/>'), "", {}, /itself|cycle|loop/],
    ["xsl:message", sheet('<xsl:message terminate="yes">no such book</xsl:message>'), "", {}, /no such book/],
  ])("%s", async (_, stylesheet, line, files, cause) => {
    const site = await serveXslt(line, {
      "public/page.xsl": stylesheet,
      "public/fine.xml": linked("fine.xsl"),
      "public/fine.xsl": says("fine"),
      ...files,
      "public/doc.xml": linked("page.xsl", files["public/doc.xml"]),
    });
    const failed = await site.get("/doc.xml");
    expect(failed.status).toBe(500);
    expect(failed.text).not.toMatch(/\.xsl|\.xml/);
    await site.logged(cause);
    expect(await site.text("/fine.xml")).toBe("fine");
  });
});

test("MaxDepth is 500 unless it is raised", async () => {
  const deep = recursion("$v + 1", "$v &lt; 2900", "1");
  expect((await (await serveWith(deep)).get("/doc.xml")).status).toBe(500);
  expect((await (await serveWith(deep, "MaxDepth 3000")).get("/doc.xml")).status).toBe(200);
});

test("a result that is too large for the event loop is made on a thread", async () => {
  const site = await serveWith(says("{str:padding(99000)}".repeat(100)));
  expect((await site.text("/doc.xml")).length).toBe(9_900_000);
});

test("a deleted or half-written stylesheet fails only while it is so", async () => {
  const site = await serveXslt("", { "public/doc.xml": linked("a.xsl"), "public/a.xsl": says("one") });
  const status = async () => (await site.get("/doc.xml")).status;
  expect(await status()).toBe(200);
  rmSync(site.path("public/a.xsl"));
  await expect.poll(status).toBe(500);
  await site.logged(/doc\.xml:1:1: the stylesheet .*a\.xsl does not exist/);
  site.write("public/a.xsl", says("two").slice(0, -9));
  expect(await status()).toBe(500);
  site.write("public/a.xsl", says("two"));
  expect(await site.text("/doc.xml")).toBe("two");
});

describe("a document() that cannot be fetched", () => {
  const fetching = async (answer, lines = "") => {
    const other = await mockServer(answer);
    return serveWith(says(`[{document('${other.url}/a')}]`), `AllowNetwork ${other.url}\n${lines}`);
  };

  test("in time gives 504", async () => {
    const site = await fetching(() => {}, "Timeout 0.2");
    expect((await site.get("/doc.xml")).status).toBe(504);
    await site.logged(/no answer within Timeout/);
  });

  test("for another reason gives a page that no cache keeps", async () => {
    let isDown = true;
    const site = await fetching((_, response) => response.writeHead(isDown ? 503 : 200).end("<d>up</d>"));
    const lacking = await site.get("/doc.xml");
    expect([lacking.text, lacking.headers["cache-control"]]).toEqual(["[]", "no-store"]);
    isDown = false;
    const whole = await site.get("/doc.xml");
    expect([whole.text, whole.headers["cache-control"]]).toEqual(["[up]", undefined]);
  });
});
