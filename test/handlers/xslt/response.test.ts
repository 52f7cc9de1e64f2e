import { existsSync, readFileSync, utimesSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { FORM, says, serveWith, sheet } from "../../support/xslt-site.js";

test.each([
  ["<html/>", "", "", "text/html; charset=utf-8"],
  ["<a/>", "", "", "application/xml; charset=utf-8"],
  ['<html xmlns="http://www.w3.org/1999/xhtml"/>', "", "", "application/xhtml+xml; charset=utf-8"],
  ['<svg xmlns="http://www.w3.org/2000/svg"/>', "", "", "image/svg+xml; charset=utf-8"],
  ["a", 'method="text" encoding="ISO-8859-1"', "", "text/plain; charset=iso-8859-1"],
  ["<wml/>", 'media-type="text/vnd.wap.wml"', "", "text/vnd.wap.wml; charset=utf-8"],
  [
    "<a/>",
    'media-type="text/x-a"',
    'DefaultContentType "application/rtf; charset=x"',
    "application/rtf; charset=utf-8",
  ],
])("the type of %s with output %s %s", async (body, output, line, type) => {
  const site = await serveWith(sheet(body, `<xsl:output ${output}/>`), line);
  expect((await site.get("/doc.xml")).headers["content-type"]).toBe(type);
});

test("HEAD matches GET, and the ETag comes from the bytes", async () => {
  const [one, other] = [await serveWith(says("same")), await serveWith(says("{'same'}"), "Cache No")];
  const { headers } = await one.get("/doc.xml");
  const head = await other.send("HEAD", "/doc.xml");
  expect(head).toMatchObject({ text: "", headers: { etag: headers.etag, "content-length": "4" } });
  expect(headers).not.toHaveProperty("last-modified");
  expect((await other.get("/doc.xml", { "If-None-Match": headers.etag })).status).toBe(304);
});

test("LastModified is the newest time among the files used", async () => {
  const site = await serveWith(says("{document('d.xml')}"), "LastModified Yes", { "style/d.xml": "<d/>" });
  for (const [name, year] of [
    ["public/doc.xml", 2001],
    ["style/d.xml", 2003],
    ["style/page.xsl", 2002],
  ]) {
    utimesSync(site.path(name), new Date(), new Date(`${year}-01-01`));
  }
  const time = "Wed, 01 Jan 2003 00:00:00 GMT";
  await expect.poll(async () => (await site.get("/doc.xml")).headers["last-modified"]).toBe(time);
  expect((await site.get("/doc.xml", { "If-Modified-Since": time })).status).toBe(304);
});

test("a stylesheet sets the status, headers and cookies", async () => {
  const site = await serveWith(
    sheet(
      `<xsl:if test="doc"><response:status code="410"/><response:header name="Vary" value="X-A"/><response:header name="X-B" value="b"/>gone</xsl:if>
       <xsl:if test="form"><response:cookie name="who" value="{form}"/><response:redirect href="/to/{form}"/></xsl:if>`,
      '<xsl:output method="text"/>',
    ),
  );
  for (const _ of ["made", "stored"]) {
    expect(await site.get("/doc.xml")).toMatchObject({
      status: 410,
      text: "gone",
      headers: { "x-b": "b", vary: expect.stringContaining("X-A") },
    });
  }
  const { status, headers } = await site.post("/doc.xml", "a=x%0D%0AY:+1", FORM);
  expect([status, headers.location, headers.y]).toEqual([303, "/to/x%0AY:%201", undefined]);
  expect(headers["set-cookie"]).toEqual([expect.stringMatching(/^who=x%0AY:%201;/)]);
});

describe("reading the source", () => {
  const dtd = { "public/d.dtd": '<!ELEMENT doc EMPTY><!ATTLIST doc a CDATA "default" i ID #IMPLIED>' };
  const typed = '<!DOCTYPE doc SYSTEM "d.dtd"><doc i="x"/>';
  const named = '<!DOCTYPE doc PUBLIC "-//T//DTD D//EN" "http://dtd.invalid/d.dtd"><doc/>';
  const catalogs = {
    "cat/main.xml":
      '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><nextCatalog catalog="../dtds/catalog"/></catalog>',
    "dtds/catalog": 'PUBLIC "-//T//DTD D//EN" "d.dtd"',
    "dtds/d.dtd": '<!ATTLIST doc a CDATA "listed">',
    "dtds/entities.dtd": '<!ENTITY who "Ada">',
  };
  test.each([
    ["", typed, "{doc/@a} {count(id('x'))}", "default 1"],
    ["Options SkipDtdLoading", typed, "{doc/@a} {count(id('x'))}", " 0"],
    ["Options SkipIdDetection", typed, "{doc/@a} {count(id('x'))}", "default 0"],
    ["Options skipdefaultattributes|VALIDATE", typed, "{doc/@a} {count(id('x'))}", " 1"],
    [
      "Options XInclude",
      '<doc><include xmlns="http://www.w3.org/2001/XInclude" href="t.txt" parse="text"/></doc>',
      "{doc}",
      "text",
    ],
    ["Options Html", "<P CLASS=a>one<p>two", "{count(html/body/p)} {//@class}", "2 a"],
    ["Options Docbook", "<Article><Title>T</><Para>p</Article>", "{article/title}", "T"],
    ["Catalog cat/main.xml", named, "{doc/@a}", "listed"],
    ["XmlEntities dtds/entities.dtd", "<doc>&who;</doc>", "{doc}", "Ada"],
  ])("with '%s'", async (line, source, template, expected) => {
    const site = await serveWith(says(template), line, {
      ...dtd,
      ...catalogs,
      "public/t.txt": "text",
      "public/doc.xml": source,
    });
    expect(await site.text("/doc.xml")).toBe(expected);
  });

  test("Validate refuses an invalid document, and logs where", async () => {
    const site = await serveWith(says("page"), "Options Validate", {
      ...dtd,
      "public/doc.xml": '<!DOCTYPE doc SYSTEM "d.dtd">\n<doc><b/></doc>',
    });
    expect((await site.get("/doc.xml")).status).toBe(500);
    await site.logged(/doc\.xml:2:\d+/);
  });

  test("a JSON file becomes XML, as the source and in document()", async () => {
    const site = await serveWith(says("{*/*[@key='a']} {name(document('/d.json')/*)}"), "", {
      "public/d.json": '{"a":"<b>"}',
    });
    expect(await site.text("/d.json")).toBe("<b> map");
  });

  test("SortLocale orders as a browser does", async () => {
    const sorted = sheet(
      '<xsl:for-each select="*/*"><xsl:sort/><xsl:value-of select="."/></xsl:for-each>',
      '<xsl:output method="text"/>',
    );
    const files = { "public/doc.xml": `<d>${[..."Zbäa"].map((letter) => `<i>${letter}</i>`).join("")}</d>` };
    expect(await (await serveWith(sorted, "", files)).text("/doc.xml")).toBe("Zabä");
    expect(await (await serveWith(sorted, "SortLocale en", files)).text("/doc.xml")).toBe("aäbZ");
  });
});

describe("diagnostics", () => {
  const page = sheet("<p><xsl:message>hello</xsl:message></p>");

  test("messages are logged with their place, and Timing is a header too", async () => {
    const site = await serveWith(page, "Options Timing");
    expect((await site.get("/doc.xml")).headers["server-timing"]).toMatch(
      /^compile;dur=[\d.]+, parse;dur=[\d.]+, transform;dur=/,
    );
    await site.logged(/info: .*page\.xsl:1:\d+: hello/);
    await site.logged(/info: .*transform [\d.]+ ms/);
  });

  test("Verbose and Profile write to the debug log", async () => {
    const site = await serveWith(page, 'Options "Verbose | Profile"', {}, { main: "DebugLogFile debug.log" });
    await site.get("/doc.xml");
    await expect
      .poll(() => readFileSync(site.path("debug.log"), "utf8"))
      .toMatch(/xsl:message at \/.*self ms.*match="\/"/s);
  });

  test("Debug prints the result's tree", async () => {
    const site = await serveWith(page, "Options Debug");
    const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    await site.get("/doc.xml");
    const printed = write.mock.calls.join();
    write.mockRestore();
    expect(printed).toMatch(/ELEMENT p/i);
  });
});

describe("writing", () => {
  const DATABASE = 'Database notes File="public/notes.db" Setup="schema.sql"';
  const schema = { "schema.sql": Buffer.from("\ufeffCREATE TABLE IF NOT EXISTS notes (text)\r\n", "utf16le") };
  const notes = sheet(
    `<xsl:variable name="db" select="sql:new('notes')"/>
     <xsl:if test="form or $write"><xsl:value-of select="substring(sql:query($db, 'INSERT INTO notes VALUES (?)', string(.)), 1, 0)"/></xsl:if>
     <all><xsl:for-each select="sql:query($db, 'SELECT text FROM notes')//col">[<xsl:value-of select="."/>]</xsl:for-each></all>`,
    '<xsl:param name="write"/>',
  );
  const last = sheet(
    `<xsl:if test="contains(., 'fail')"><xsl:message terminate="yes"/></xsl:if><xsl:value-of select="."/>`,
    '<xsl:output method="text"/>',
  );
  const serveNotes = (line = "") =>
    serveWith(notes, `${DATABASE}\nQueryVariables write\nThen style/last.xsl\n${line}`, {
      ...schema,
      "style/last.xsl": last,
    });

  test("a POST writes, in one transaction over all stages", async () => {
    const site = await serveNotes();
    expect(await site.text("/doc.xml")).toBe("");
    expect((await site.post("/doc.xml", "a=');DROP TABLE notes;--", FORM)).status).toBe(200);
    expect((await site.post("/doc.xml", "a=fail", FORM)).status).toBe(500);
    expect(await site.text("/doc.xml")).toBe("[');DROP TABLE notes;--]");
    for (const name of ["notes.db", "notes.db-wal"]) expect([403, 404]).toContain((await site.get(`/${name}`)).status);
  });

  test("a GET cannot write, nor can another site unless it is allowed", async () => {
    const site = await serveNotes("AllowOrigin https://friend.test");
    const post = async (text, headers) => (await site.post("/doc.xml", `a=${text}`, { ...FORM, ...headers })).status;
    expect((await site.get("/doc.xml?write=1")).status).toBe(403);
    expect(await post("a", { Origin: "https://other.test" })).toBe(403);
    expect(await post("b", { Origin: "null" })).toBe(403);
    expect(await post("c", { "Sec-Fetch-Site": "same-site" })).toBe(403);
    expect(await post("own", { Origin: site.url })).toBe(200);
    expect(await post("friend", { Origin: "https://friend.test", "Sec-Fetch-Site": "cross-site" })).toBe(200);
    expect(await site.text("/doc.xml")).toBe("[own][friend]");
  });

  test("files are written only under AllowWrite, and not for another site", async () => {
    const writer = sheet('<exsl:document href="{form}" method="text">saved</exsl:document>');
    const site = await serveWith(writer, "AllowWrite out");
    const post = async (name, headers = {}) =>
      (await site.post("/doc.xml", `a=${name}`, { ...FORM, ...headers })).status;
    expect(await post("out/a/b.txt")).toBe(200);
    expect(readFileSync(site.path("out/a/b.txt"), "utf8")).toBe("saved");
    for (const [name, headers] of [
      ["out/../x.txt"],
      ["public/x.txt"],
      ["out/.x"],
      ["out/x.txt", { Origin: "https://other.test" }],
    ]) {
      expect(await post(name, headers), name).toBeGreaterThanOrEqual(400);
      expect(existsSync(site.path(name)), name).toBe(false);
    }
    const closed = await serveWith(writer);
    expect((await closed.post("/doc.xml", "a=out/x.txt", FORM)).status).toBe(500);
  });
});

test("Engine saxon runs XSLT 3.0, with parameters and forms", async () => {
  const modern = says("{upper-case($who)} {string-join(//field, '+')}", "who").replace(
    'version="1.0"',
    'version="3.0"',
  );
  const site = await serveWith(modern, "Engine saxon\nQueryVariables who");
  expect(await site.text("/doc.xml?who=ada")).toBe("ADA ");
  expect((await site.post("/doc.xml?who=b", "a=1&a=2", FORM)).text).toBe("B 1+2");
});
