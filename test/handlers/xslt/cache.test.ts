import { renameSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { untilSettled } from "../../support/settled.js";
import { busyFor, FORM, linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const TIMED = "Options Timing";
const isHit = (answer) => answer.headers["server-timing"].startsWith("cache");

/** Asks until the page comes from the cache, which a file that has only just been written prevents. */
async function stored(site, path = "/doc.xml", headers = {}) {
  await expect.poll(async () => isHit(await site.get(path, headers))).toBe(true);
  return site.text(path, headers);
}

async function neverStored(site, ask = () => site.get("/doc.xml")) {
  await untilSettled(site.path("site.pi3"));
  for (let i = 0; i < 3; i++) expect(isHit(await ask())).toBe(false);
}

const shows = (site, text) => expect.poll(() => site.text("/doc.xml"), { timeout: 3000 }).toBe(text);

describe("a stored page ends with a change to", () => {
  const importing = sheet('<xsl:call-template name="t"/>', '<xsl:import href="lib.xsl"/><xsl:output method="text"/>');
  const library = (text) => sheet("", `<xsl:template name="t">${text}</xsl:template>`);
  const catalog = (name) => `PUBLIC "-//T//D//EN" "${name}.dtd"`;
  const dtd = (text) => `<!ENTITY e "${text}">`;
  const included = '<doc><include xmlns="http://www.w3.org/2001/XInclude" href="i.xml"/></doc>';
  const element = (text) => `<d>${text}</d>`;

  test.each([
    ["the document", "public/doc.xml", element, {}],
    ["the stylesheet", "style/page.xsl", says, {}],
    ["an import", "style/lib.xsl", library, { "style/page.xsl": importing }],
    ["a later stage", "style/then.xsl", says, {}, "Then style/then.xsl"],
    ["a file of document()", "style/d.xml", element, { "style/page.xsl": says("{document('d.xml')}") }],
    ["the DTD", "public/d.dtd", dtd, { "public/doc.xml": '<!DOCTYPE d SYSTEM "d.dtd"><d>&e;</d>' }],
    ["an entity", "public/e.txt", String, { "public/doc.xml": '<!DOCTYPE d [<!ENTITY e SYSTEM "e.txt">]><d>&e;</d>' }],
    ["the stylesheet's DTD", "style/d.dtd", dtd, { "style/page.xsl": `<!DOCTYPE s SYSTEM "d.dtd">${says("&e;")}` }],
    ["XmlEntities", "e/e.dtd", dtd, { "public/doc.xml": "<d>&e;</d>" }, "XmlEntities e/e.dtd"],
    ["an inclusion", "public/i.xml", element, { "public/doc.xml": included }, "Options XInclude"],
    [
      "a catalog",
      "c/catalog",
      catalog,
      {
        "public/doc.xml": '<!DOCTYPE d PUBLIC "-//T//D//EN" "x"><d>&e;</d>',
        "c/old.dtd": dtd("old"),
        "c/new.dtd": dtd("new"),
      },
      "Catalog c/catalog",
    ],
  ])("%s", async (_, name, content, files, line = "") => {
    const site = await serveWith(says("{.}"), `${TIMED}\n${line}`, { ...files, [name]: content("old") });
    expect(await stored(site)).toBe("old");
    site.write(name, content("new"));
    await shows(site, "new");
  });

  test("a file that was missing, and then one that was there", async () => {
    const site = await serveWith(says("[{document('d.xml')}]"), TIMED);
    expect(await stored(site)).toBe("[]");
    site.write("style/d.xml", element("here"));
    await shows(site, "[here]");
    await stored(site);
    rmSync(site.path("style/d.xml"));
    await shows(site, "[]");
  });

  test("the instruction, and the parameters that the stylesheet declares", async () => {
    const site = await serveXslt(`${TIMED}\nVariable "v=set"`, {
      "public/doc.xml": linked("a.xsl"),
      "public/a.xsl": says("a"),
      "public/b.xsl": says("b"),
    });
    await stored(site);
    site.write("public/doc.xml", linked("b.xsl"));
    await shows(site, "b");
    site.write("public/b.xsl", says("{$v}", "v"));
    await shows(site, "set");
  });

  test("a file whose size and time are put back, one moved into place, and a link's target", async () => {
    const site = await serveWith(says("{.}"), TIMED, {
      "public/doc.xml": element("1"),
      "public/2.xml": element("3"),
      "public/3.xml": element("4"),
      "public/4.xml": element("5"),
    });
    const [doc, link] = [site.path("public/doc.xml"), site.path("public/link")];
    utimesSync(doc, 1000, 1000);
    const changes = [
      () => [site.write("public/doc.xml", element("2")), utimesSync(doc, 1000, statSync(doc).atime)],
      () => renameSync(site.path("public/2.xml"), doc),
      () => [symlinkSync("3.xml", link), renameSync(link, doc)],
      () => [symlinkSync("4.xml", link), renameSync(link, doc)],
    ];
    for (const [i, change] of changes.entries()) {
      await stored(site);
      change();
      await shows(site, String(i + 2));
    }
  });

  test("a file of CacheDependsOn", async () => {
    const site = await serveWith(says("page"), `${TIMED}\nCacheDependsOn .deployed`);
    for (const version of ["1", "2"]) {
      await stored(site);
      site.write(".deployed", version);
      await untilSettled(site.path(".deployed"));
      expect(isHit(await site.get("/doc.xml"))).toBe(false);
    }
  });
});

describe("a page is never stored", () => {
  test.each([
    ["if it reads the clock", says("{date:date-time()}"), ""],
    ["if it reads random numbers, whatever CacheExpires says", says("{math:random()}"), "CacheExpires 60"],
    ["if an earlier stage does", sheet('<a b="{math:random()}"/>'), "Then style/last.xsl"],
    ["if it sets a cookie", sheet('<response:cookie name="a" value="b"/>'), "CacheExpires 60"],
    ["with Cache No", says("page"), "Cache No"],
  ])("%s", async (_, stylesheet, line) => {
    await neverStored(await serveWith(stylesheet, `${TIMED}\n${line}`, { "style/last.xsl": says("{.}") }));
  });

  test("for a POST, which does not get the page of a GET either", async () => {
    const site = await serveWith(says("{name(*)}"), TIMED);
    await stored(site);
    await neverStored(site, () => site.post("/doc.xml", "a=1", FORM));
    expect(await site.text("/doc.xml")).toBe("doc");
  });
});

test("CacheExpires keeps a page that reads the clock, for so long", async () => {
  const site = await serveWith(says("{date:date-time()}"), `${TIMED}\nCacheExpires 1`);
  const first = await stored(site);
  await expect.poll(() => site.text("/doc.xml"), { timeout: 5000 }).not.toBe(first);
});

describe("visitors do not share a page", () => {
  test.each([
    ["a declared header", "", { "X-Who": "a" }, { "X-Who": "b" }],
    ["a cookie", 'Variable "HTTP_X_WHO=&cookie(who)"', { Cookie: "who=a" }, { Cookie: "who=b" }],
    ["Params", `Stylesheet style/page.xsl Params="HTTP_X_WHO='&header(A)'"`, { A: "a" }, { A: "b" }],
    ["the chosen stylesheet", 'Stylesheet style/b.xsl Header="B"', { "X-Who": "a" }, { "X-Who": "a", B: "1" }],
  ])("if they differ in %s", async (_, line, a, b) => {
    const site = await serveWith(says("{$HTTP_X_WHO}", "HTTP_X_WHO"), `${TIMED}\n${line}`, {
      "style/b.xsl": says("b", "HTTP_X_WHO"),
    });
    expect(await stored(site, "/doc.xml", a)).toBe("a");
    expect(await site.text("/doc.xml", b)).toBe("b");
    expect(await site.text("/doc.xml", a)).toBe("a");
  });

  test("if their values only look alike when joined, or one is empty and one absent", async () => {
    const site = await serveWith(
      says("{$a}|{$b}", "a b").replace('name="b"', `name="b" select="'unset'"`),
      `${TIMED}\nQueryVariables *`,
    );
    expect(await stored(site, "/doc.xml?a=x&b=y")).toBe("x|y");
    expect(await site.text("/doc.xml?a=xb%3Ds1:y")).toBe("xb=s1:y|unset");
    expect(await site.text("/doc.xml?a=x")).toBe("x|unset");
    expect(await site.text("/doc.xml?a=x&b=")).toBe("x|");
  });

  test("if CacheKey differs; but what nothing declares makes no new page", async () => {
    const site = await serveWith(says("page"), `${TIMED}\nCacheKey "&header(X-Key)"\nQueryVariables *`);
    await stored(site, "/doc.xml", { "X-Key": "1" });
    expect(isHit(await site.get("/doc.xml?utm=1", { "X-Key": "1", "User-Agent": "other" }))).toBe(true);
    expect(isHit(await site.get("/doc.xml", { "X-Key": "2" }))).toBe(false);
  });

  test("if another XSLT object, with other rights, serves them", async () => {
    const site = await serveWith(
      says("[{document('../private/d.xml')}]"),
      TIMED,
      { "private/d.xml": "<d>secret</d>" },
      {
        site: 'Handle Pages AllowPath="private" Condition="&header(X-Staff)"',
      },
    );
    expect(await stored(site, "/doc.xml", { "X-Staff": "1" })).toBe("[secret]");
    expect(await site.text("/doc.xml")).toBe("[]");
  });

  test("if they ask different virtual hosts", async () => {
    const mappings = ["a", "b"].map(
      (host) => `Mapping PathMapper From="/own/" To="${host}/" Condition="&cmp($o,${host})"`,
    );
    const hosts = ["a", "b"].map(
      (host) => `<Object>\nName ${host}\nClass VirtualHostClass\nHostName ${host}.test\n</Object>`,
    );
    const site = await serveWith(
      says("{document('/own/d.xml')}"),
      TIMED,
      { "a/d.xml": "<d>a</d>", "b/d.xml": "<d>b</d>" },
      {
        site: `HostMap VirtualHostByName Host="a" Host="b"\n${mappings.join("\n")}`,
        objects: hosts.join("\n"),
      },
    );
    expect(await stored(site, "/doc.xml", { Host: "a.test" })).toBe("a");
    expect(await site.text("/doc.xml", { Host: "b.test" })).toBe("b");
  });
});

test("equal requests that arrive together cause one transform, unless the page is each visitor's own", async () => {
  const site = await serveXslt(TIMED, {
    "public/pure.xml": linked("pure.xsl"),
    "public/pure.xsl": busyFor("'done'"),
    "public/random.xml": linked("random.xsl"),
    "public/random.xsl": busyFor("math:random()"),
  });
  await untilSettled(site.path("site.pi3"));
  const together = (path) => Promise.all(Array.from({ length: 4 }, () => site.get(path)));
  expect((await together("/pure.xml")).filter((answer) => !isHit(answer))).toHaveLength(1);
  expect(new Set((await together("/random.xml")).map(({ text }) => text)).size).toBe(4);
});

test("a flood of distinct pages displaces only its own", async () => {
  const site = await serveWith(
    says("{$n}{str:padding(20000)}", "n"),
    `${TIMED}\nQueryVariables n`,
    {},
    { main: "CacheSize 4 MiB" },
  );
  await stored(site, "/doc.xml?n=popular");
  for (let n = 0; n < 250; n++) await site.get(`/doc.xml?n=${n}`);
  expect(isHit(await site.get("/doc.xml?n=popular"))).toBe(true);
  // The part for new pages has room for two of these.
  const hits = [];
  for (const n of [100, 101, 102]) hits.push(isHit(await site.get(`/doc.xml?n=${n}`)));
  expect(hits).toContain(false);
  // The cache may have forgotten that it saw this page, and then it is kept a request later.
  await expect.poll(async () => isHit(await site.get("/doc.xml?n=100"))).toBe(true);
});

test("of the large pages that were asked for only once, the cache keeps the last", async () => {
  const page = says("{$n}{str:padding(100000)}", "n");
  const site = await serveWith(page, `${TIMED}\nQueryVariables n`, {}, { main: "CacheSize 4 MiB" });
  await stored(site, "/doc.xml?n=popular");
  for (let n = 0; n < 20; n++) await site.get(`/doc.xml?n=${n}`);
  const hits = [];
  for (const n of ["popular", 19, 18]) hits.push(isHit(await site.get(`/doc.xml?n=${n}`)));
  expect(hits).toEqual([true, true, false]);
});
