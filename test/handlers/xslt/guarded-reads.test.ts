import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { FORM, linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const ANN = { "X-Staff": "ann" };
const XML = { "Content-Type": "text/xml" };
const GUARDED = { site: 'CheckAccess RefuseFileByMask Mask=/staff/* Condition="&not(&header(X-Staff))"' };
const FILES = {
  "public/staff/pay.xml": "<s>hidden</s>",
  "public/menu.xml": "<m>menu</m>",
  "public/doc.xml": '<page><include href="staff/pay.xml"/></page>',
  "style/labels-de.xml": "<l>Hallo</l>",
  "style/keys.xml": "<k>private</k>",
};
const TOP = '<xsl:output method="text"/><xsl:param name="q"/>';
const value = (xpath) => `<xsl:value-of select="${xpath}"/>`;
const page = (body, top = "") => sheet(body, TOP + top);
const serve = (stylesheet, lines = "", files = {}) =>
  serveWith(stylesheet, `QueryVariables q\n${lines}`, { ...FILES, ...files }, GUARDED);
const ask = (address) => `/doc.xml?q=${encodeURIComponent(address)}`;

const LOAD = `<xsl:template name="load"><xsl:param name="f"/>${value("document($f)")}</xsl:template>`;
const load = (xpath) =>
  `<xsl:call-template name="load"><xsl:with-param name="f" select="${xpath}"/></xsl:call-template>`;
const TREE = '<xsl:variable name="t"><a href="{$q}" own="/staff/pay.xml"/></xsl:variable>';

describe("an address that a visitor had a part in reads only what that visitor could GET", () => {
  test.each([
    ["directly", value("document($q)")],
    ["through string functions", value("document(concat('/', substring(translate($q, '~', '/'), 2)))")],
    ["through a global variable", value("document($g)"), '<xsl:variable name="g" select="string($q)"/>'],
    [
      "through a fragment",
      `<xsl:variable name="v"><xsl:if test="1">${value("$q")}</xsl:if></xsl:variable>${value("document($v)")}`,
    ],
    ["through a template's parameter", load("$q"), LOAD],
    [
      "through a template's result",
      `<xsl:variable name="v"><xsl:apply-templates mode="m"/></xsl:variable>${value("document($v)")}`,
      `<xsl:template match="page" mode="m">${value("$q")}</xsl:template>`,
    ],
    ["through a temporary tree", TREE + value("document(exsl:node-set($t)/a/@href)")],
    [
      "through the context",
      `<xsl:for-each select="str:tokenize($q, ' ')">${value("document(string())")}</xsl:for-each>`,
    ],
    ["inside a predicate", value("document('/menu.xml')[document($q) = 'menu'] | document($q)")],
    [
      "through a function",
      value("document(test:same($q))"),
      '<func:function xmlns:func="http://exslt.org/functions" name="test:same"><xsl:param name="v"/><func:result xsl:extension-element-prefixes="func" select="$v"/></func:function>',
    ],
    ["through a variable in evaluated XPath", value("document(dyn:evaluate('$q'))")],
    ["inside evaluated XPath", value("dyn:evaluate('document($q)')")],
    ["as evaluated XPath", value("dyn:evaluate(concat('document(&quot;', $q, '&quot;)'))")],
    ["through an XPathVariable", value("document($x)"), '<xsl:param name="x"/>', "XPathVariable \"x=concat($q, '')\""],
    ["inside an XPathVariable", value("$x"), '<xsl:param name="x"/>', 'XPathVariable "x=document($q)"', "file"],
    ["through a Variable", value("document($x)"), '<xsl:param name="x"/>', 'Variable "x=&query(q)"'],
  ])("%s", async (_, body, top = "", lines = "", kind = "path") => {
    const site = await serve(page(body, top), lines);
    const address = (path) => ask(kind === "file" ? `file://${site.path(`public${path}`)}` : path);
    expect(await site.text(address("/menu.xml"))).toBe("menu");
    expect(await site.text(address("/staff/pay.xml"))).toBe("");
    expect(await site.text(address("/staff/pay.xml"), ANN)).toBe("hidden");
  });

  test("in any spelling", async () => {
    const site = await serve(page(value("document($q)")));
    const spellings = [
      "../public/staff/pay.xml",
      "../public//staff/pay.xml",
      "/menu.xml/../%73taff/pay.xml#xpointer(/s)",
      `file://${site.path("public/staff/pay.xml")}`,
      `${site.url}/staff/pay.xml`,
      "keys.xml",
      site.path("style/keys.xml"),
      "",
      "data:text/xml,<a>inline</a>",
    ];
    for (const address of spellings) expect(await site.text(ask(address)), address).toBe("");
    await site.logged(/a visitor had a part in the address of .*pay\.xml, and could not GET it/);
  });

  test("from a header, a cookie or Params", async () => {
    const params = ["HTTP_X_FILE", "c", "p"].map((name) => `<xsl:param name="${name}"/>`).join("");
    const body = value("document(concat('/staff/', $HTTP_X_FILE, $c, $p, '.xml'))");
    const lines = `Variable "c=&cookie(c)"\nStylesheet style/page.xsl Params="p='&query(p)'"`;
    const site = await serve(page(body, params), lines);
    for (const [path, headers] of [
      ["", { "X-File": "pay" }],
      ["", { Cookie: "c=pay" }],
      ["?p=pay", {}],
    ]) {
      expect(await site.text(`/doc.xml${path}`, headers)).toBe("");
      expect(await site.text(`/doc.xml${path}`, { ...headers, ...ANN })).toBe("hidden");
    }
  });

  test.each([
    ["a document", '<page><include href="staff/pay.xml"/></page>', XML],
    ["a form", "f=staff/pay.xml", FORM],
    ["a large document, on a thread", `<page><include href="staff/pay.xml"/>${" ".repeat(300_000)}</page>`, XML],
    [
      "many addresses",
      `<page>${Array.from({ length: 40 }, (_, n) => `<i href="${n}"/>`).join("")}<i href="staff/pay.xml"/></page>`,
      XML,
    ],
  ])("posted in %s", async (_, body, headers) => {
    const site = await serve(page(value("document(//@href | //*[not(*)][contains(., '.xml')])")));
    expect((await site.post("/doc.xml", body, headers)).text).toBe("");
    expect((await site.post("/doc.xml", body, { ...headers, ...ANN })).text).toBe("hidden");
  });

  test("a posted xml:base does not move the author's address", async () => {
    const site = await serve(page(value("document('pay.xml', /*)")), "", { "public/pay.xml": "<p>open</p>" });
    expect((await site.post("/doc.xml", "<a/>", XML)).text).toBe("open");
    expect((await site.post("/doc.xml", '<a xml:base="staff/"/>', XML)).text).toBe("");
  });

  test("a posted document includes nothing", async () => {
    const site = await serve(page(value(".")), "Options XInclude");
    const include = '<a><include xmlns="http://www.w3.org/2001/XInclude" href="staff/pay.xml"/></a>';
    for (const body of [include, '<!DOCTYPE a [<!ENTITY e SYSTEM "staff/pay.xml">]><a>&e;</a>']) {
      expect((await site.post("/doc.xml", body, XML)).text).not.toContain("hidden");
    }
  });

  test("through a Then stage, which still follows the author's own attributes", async () => {
    const first = sheet('<r><xsl:copy-of select="//include"/><mine src="{$q}"/></r>', '<xsl:param name="q"/>');
    const second = says("{document(//@href)}|{document(//@src)}|{document(string(//@src))}");
    const site = await serve(first, "Then style/second.xsl", { "style/second.xsl": second });
    expect(await site.text(ask("/staff/pay.xml"))).toBe("hidden||");
    expect(await site.text(ask("/menu.xml"))).toBe("hidden|menu|menu");
    expect((await site.post("/doc.xml", FILES["public/doc.xml"], XML)).text).toMatch(/^\|/);
  });

  test("through a session", async () => {
    const set = `<a xmlns:s="urn:pixsl:session" xsl:extension-element-prefixes="s"><xsl:if test="$q"><s:set name="f" value="{$q}"/></xsl:if>${value("document(s:get('f'))")}</a>`;
    const site = await serve(page(set), `SessionSecret "${"s".repeat(32)}"`);
    const readsLater = async (address) => {
      const { headers } = await site.post(ask(address), "a=1", FORM);
      return site.text("/doc.xml", { Cookie: headers["set-cookie"][0].split(";")[0] });
    };
    expect([await readsLater("/menu.xml"), await readsLater("/staff/pay.xml")]).toEqual(["menu", ""]);
  });

  test("through a Source that repeats the request", async () => {
    const echo = `Source XSLT DefaultStylesheet=style/echo.xsl QueryVariables=f`;
    const files = { "style/echo.xsl": sheet('<r href="{$f}"/>', `<xsl:param name="f" select="'/staff/pay.xml'"/>`) };
    const site = await serve(says("{document(/r/@href)}"), echo, files);
    expect(await site.text("/doc.xml")).toBe("hidden");
    expect(await site.text("/doc.xml?f=/staff/pay.xml")).toBe("");
  });

  test("as the path of a stylesheet", async () => {
    const files = {
      "public/staff/a.xsl": says("hidden"),
      "public/b.xsl": says("open"),
      "style/c.xsl": says("private"),
    };
    const site = await serve(says("default"), 'Stylesheet "public/&query(s)"\nStylesheet "&query(any)"', files);
    const texts = ["s=b.xsl", "s=staff/a.xsl", "any=public/staff/a.xsl", "any=style/c.xsl"];
    expect(await Promise.all(texts.map((query) => site.text(`/doc.xml?${query}`)))).toEqual([
      "open",
      "default",
      "default",
      "default",
    ]);
    expect(await site.text("/doc.xml?s=staff/a.xsl", ANN)).toBe("hidden");
  });

  test("at the upstream, also behind a redirect", async () => {
    const upstream = await mockServer(({ url }, response) => {
      if (url === "/moved") response.writeHead(302, { Location: "/staff/up" }).end();
      else response.writeHead(200, XML).end(`<d>${url}</d>`);
    });
    const site = await serve(page(value("document($q)")), `Source Proxy Upstream=${upstream.url}`);
    expect(await site.text(ask("/open"))).toBe("/open");
    for (const address of ["/staff/up", `${upstream.url}/staff/up`, "/open/..%2Fstaff/up", "/moved"]) {
      expect(await site.text(ask(address)), address).toBe("");
    }
    expect(await site.text(ask("/staff/up"), ANN)).toBe("/staff/up");
  });

  test("a page that was made for a login is private, and is not another visitor's", async () => {
    const users = `ann:{SHA}${createHash("sha1").update("secret").digest("base64")}`;
    const guard = { site: 'CheckAuth BasicAuth UserFile=users Condition="&regexp(/staff/*,$U)"' };
    const site = await serveWith(page(value("document($q)")), "QueryVariables q", { ...FILES, users }, guard);
    for (let round = 0; round < 3; round++) {
      const own = await site.get(ask("/staff/pay.xml"), { Authorization: `Basic ${btoa("ann:secret")}` });
      expect([own.text, own.headers["cache-control"]]).toEqual(["hidden", expect.stringContaining("private")]);
      expect(await site.text(ask("/staff/pay.xml"))).toBe("");
    }
  });
});

describe("outside the mapped folders, a visitor stays behind the author's leading text", () => {
  test.each([
    ["in the call", value("document(concat('labels-', $q, '.xml'))")],
    ["in a template's parameter", load("concat('labels-', $q, '.xml')"), LOAD],
    ["in a fragment", `<xsl:variable name="f">labels-${value("$q")}.xml</xsl:variable>${value("document($f)")}`],
    [
      "in a parameter",
      value("document(concat($start, $q, '.xml'))"),
      '<xsl:param name="start"/>',
      "Variable start=labels-",
    ],
    ["in the config", value("document($f)"), '<xsl:param name="f"/>', 'Variable "f=labels-&query(q).xml"'],
  ])("%s", async (_, body, top = "", lines = "") => {
    const site = await serve(page(body, top), lines);
    expect(await site.text(ask("de"))).toBe("Hallo");
    for (const address of ["/../keys", "/../../public/staff/pay"]) expect(await site.text(ask(address))).toBe("");
  });

  test("a slash alone names no folder", async () => {
    const site = await serve(page(value("document(concat('/', $q))")));
    expect(await site.text(ask(site.path("style/keys.xml").slice(1)))).toBe("");
  });

  test("on another origin", async () => {
    const other = await mockServer(({ url }, response) => response.end(`<d>${url}</d>`));
    const body = `${value(`document(concat('${other.url}/api/', $q))`)}|${value("document($q)")}`;
    const site = await serve(page(body), `AllowNetwork ${other.url}`);
    expect(await site.text(ask("a"))).toBe("/api/a|");
    expect(await site.text(ask("../admin"))).toBe("|");
    expect(await site.text(ask(`${other.url}/admin`))).toMatch(/\|$/);
  });
});

test("the author's addresses read what they did, on a page that also takes a visitor's input", async () => {
  const reads = [
    "document('/staff/pay.xml')",
    "document(concat('/staff/', $own))",
    "document($REQUESTED_DOCUMENT//@href)",
    "document(concat('/', $REQUESTED_DOCUMENT//include[not($q = 1)]/@href))",
    "document(exsl:node-set($t)/a/@own)",
    "dyn:evaluate(&quot;document('/staff/pay.xml')&quot;)",
    "document($x)",
  ];
  const top = `${LOAD}<xsl:param name="REQUESTED_DOCUMENT"/><xsl:param name="own"/><xsl:param name="x"/>`;
  const body = TREE + reads.map(value).join("") + load("'/staff/pay.xml'") + load("$q") + value("document('keys.xml')");
  const site = await serve(page(body, top), `Variable own=pay.xml\nXPathVariable "x=concat('/staff/', $own)"`);
  const expected = `${"hidden".repeat(reads.length + 1)}menuprivate`;
  expect(await site.text(ask("/menu.xml"))).toBe(expected);
  expect((await site.post(ask("/menu.xml"), "a=1", FORM)).text).toBe(expected);
});

test("saxon:file-last-modified() says nothing of a guarded file that a visitor names", async () => {
  const isKnown = (address) =>
    `<xsl:value-of xmlns:saxon="http://saxon.sf.net/" select="saxon:file-last-modified(${address}) != ''"/>;`;
  const site = await serve(page(["$q", "'/staff/pay.xml'", "concat('/', //@href)"].map(isKnown).join("")));
  expect(await site.text(ask("/menu.xml"))).toBe("true;true;true;");
  expect(await site.text(ask("/staff/pay.xml"), ANN)).toBe("true;true;true;");
  expect(await site.text(ask("/staff/pay.xml"))).toBe("false;true;true;");
  expect(await site.text(ask("keys.xml"))).toBe("false;true;true;");
});

describe("site:list", () => {
  const listing = (args) =>
    sheet(
      `<xsl:for-each xmlns:site="urn:pixsl:site" select="site:list(${args})">${value("concat(@name, ' ', @href, ' ', @size, ';')")}</xsl:for-each>`,
      TOP,
    );

  test("gives the files that the visitor could GET, and follows the folder", async () => {
    const files = {
      "public/posts/b c.xml": "<b/>",
      "public/posts/a.xml": "<aa/>",
      "public/posts/x.txt": "",
      "public/posts/.d.xml": "",
      "public/posts/sub.xml/e.xml": "",
    };
    const site = await serve(listing("'/posts', '*.xml'"), "", files);
    expect(await site.text("/doc.xml")).toBe("a.xml /posts/a.xml 5;b c.xml /posts/b%20c.xml 4;");
    site.write("public/posts/0.xml", "<n/>");
    await expect.poll(() => site.text("/doc.xml")).toMatch(/^0\.xml/);
    site.write("public/posts/a.xml", "<longer/>");
    await expect.poll(() => site.text("/doc.xml")).toContain("/posts/a.xml 9;");
  });

  test("shows a guarded file to a login alone, and nothing outside the mapped folders", async () => {
    const site = await serve(listing("$q"));
    expect(await site.text(ask("staff"), ANN)).toBe("pay.xml /staff/pay.xml 13;");
    for (const folder of ["staff", "../style", site.path("style"), `file://${site.path("style")}`, "none"]) {
      expect(await site.text(ask(folder))).toBe("");
    }
  });
});

test("addresses mean what they meant to a browser", async () => {
  const site = await serveXslt("", {
    "public/a.xml": linked("100%.xsl"),
    "public/100%.xsl": says("{document('news/')} {document('news')} {document('50%.xml')}"),
    "public/50%.xml": "<d>half</d>",
    "public/news/index.xml": "<d>rain</d>",
    "public/b.xml": linked(`data:text/xsl;base64,${btoa(says("{.}"))}`, "<d>whole</d>"),
  });
  expect([await site.text("/a.xml"), await site.text("/b.xml")]).toEqual(["rain rain half", "whole"]);
});
