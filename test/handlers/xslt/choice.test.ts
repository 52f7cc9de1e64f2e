import { join } from "node:path";
import Koa from "koa";
import { describe, expect, onTestFinished, test } from "vitest";
import { createMiddleware } from "../../../dist/index.js";
import { mockServer } from "../../support/mock-server.js";
import { configWith, makeFolder, send } from "../../support/site.js";
import { BROWSER, linked, says, serveXslt, sheet } from "../../support/xslt-site.js";

const styles = Object.fromEntries(["a", "b", "c", "default"].map((name) => [`style/${name}.xsl`, says(name)]));
const files = { ...styles, "public/doc.xml": "<doc/>" };
const DEFAULT = 'DefaultStylesheet "style/default.xsl"';

describe("Stylesheet lines", () => {
  test("Header and Match ignore case, the first line wins, and the header goes into Vary", async () => {
    const site = await serveXslt(
      `Stylesheet "style/a.xsl" Header="User-Agent" Match="*Lynx*"
       Stylesheet "style/b.xsl" Header="X-Beta"
       ${DEFAULT}`,
      files,
    );
    expect(await site.text("/doc.xml", { "User-Agent": "LYNX/2", "X-Beta": "1" })).toBe("a");
    expect(await site.text("/doc.xml", { "X-Beta": "1" })).toBe("b");
    const plain = await site.get("/doc.xml");
    expect(plain.text).toBe("default");
    expect(plain.headers.vary).toMatch(/User-Agent, X-Beta/i);
  });

  test("Accept follows q-values", async () => {
    const site = await serveXslt(
      `Stylesheet "style/a.xsl" Accept="text/vnd.wap.wml"
       Stylesheet "style/b.xsl" Accept="application/json"
       ${DEFAULT}`,
      files,
    );
    for (const [Accept, expected] of [
      ["text/vnd.wap.wml", "a"],
      ["text/html, text/vnd.wap.wml", "a"],
      ["text/vnd.wap.wml;q=0.4, application/json;q=0.5", "b"],
      ["application/json, text/vnd.wap.wml", "a"],
      ["application/*", "b"],
      ["text/vnd.wap.wml;q=0", "default"],
      ["text/html, text/vnd.wap.wml;q=0.1", "default"],
      ["*/*", "default"],
    ]) {
      expect(await site.text("/doc.xml", { Accept }), Accept).toBe(expected);
    }
  });

  test("Language follows q-values and prefixes", async () => {
    const site = await serveXslt(
      `Stylesheet "style/a.xsl" Language="de"\nStylesheet "style/b.xsl" Language="fr-CA"\n${DEFAULT}`,
      files,
    );
    for (const [wish, expected] of [
      ["de-CH", "a"],
      ["de;q=0.5, fr", "b"],
      ["it, de;q=0.1", "a"],
      ["de;q=0", "default"],
      ["*", "default"],
    ]) {
      expect(await site.text("/doc.xml", { "Accept-Language": wish }), wish).toBe(expected);
    }
  });

  test("Root and Condition must both hold", async () => {
    const site = await serveXslt(
      `Stylesheet "style/a.xsl" Root="feed" Condition="&query(a)"\nStylesheet "style/b.xsl" Root="{urn:f}feed"\n${DEFAULT}`,
      { ...files, "public/feed.xml": `<!DOCTYPE f:feed [<!ENTITY e "<doc>"><!-- it's -->]><f:feed xmlns:f="urn:f"/>` },
    );
    expect(await site.text("/feed.xml?a=1")).toBe("a");
    expect(await site.text("/feed.xml")).toBe("b");
    expect(await site.text("/doc.xml?a=1")).toBe("default");
  });

  test("a path from the request is skipped if it is missing or leaves its folder", async () => {
    const site = await serveXslt(`Stylesheet "themes/&query(t).xsl"\n${DEFAULT}`, {
      ...files,
      "themes/dark.xsl": says("dark"),
      "themes/.draft.xsl": says("draft"),
      "public/upload.xsl": says("upload"),
    });
    expect(await site.text("/doc.xml?t=dark")).toBe("dark");
    for (const theme of ["none", "", "../style/a", "..%5Cstyle%5Ca", "../public/upload", ".draft", "dark.xsl%00"]) {
      expect(await site.text(`/doc.xml?t=${theme}`), theme).toBe("default");
    }
  });

  test("Then passes trees, gives each stage its Params, and the last output counts", async () => {
    const site = await serveXslt(
      `Stylesheet "style/1.xsl" Params="n=1+2"\nThen "style/2.xsl" Params="n='a%3Ab'"\nVariable "n=weaker"`,
      {
        ...files,
        "style/1.xsl": sheet('<one n="{$n}"/><two/>', '<xsl:param name="n"/><xsl:output method="html"/>'),
        "style/2.xsl": says("{one/@n} {count(*)} {$n}", "n"),
      },
    );
    const page = await site.get("/doc.xml");
    expect([page.text, page.headers["content-type"]]).toEqual(["3 2 a:b", "text/plain; charset=utf-8"]);
  });
});

describe("the document's own instruction", () => {
  const inPublic = { "public/a.xsl": says("a"), "public/b.xsl": says("b"), "public/c.xsl": says("c") };

  test("alternates and print styles are used only on request", async () => {
    const site = await serveXslt('StyleTitle "&query(title)"\nStyleMedia "&query(media)"', {
      ...inPublic,
      "public/doc.xml": `<?xml-stylesheet type="text/css" href="x.css"?>
        <!-- <?xml-stylesheet type="text/xsl" href="gone.xsl"?> -->
        <?xml-stylesheet type="text/xsl" href="a.xsl" alternate="yes" title="Big"?>
        <?xml-stylesheet type="text/xsl" href="b.xsl" media="print"?>
        <?xml-stylesheet type="text/xsl" href="c.xsl"?><doc/>`,
    });
    expect(await site.text("/doc.xml")).toBe("c");
    expect(await site.text("/doc.xml?title=Big")).toBe("a");
    expect(await site.text("/doc.xml?media=print")).toBe("b");
  });

  test("DefaultStylesheet comes before it", async () => {
    const site = await serveXslt(DEFAULT, { ...files, ...inPublic, "public/doc.xml": linked("a.xsl") });
    expect(await site.text("/doc.xml")).toBe("default");
  });

  test("an embedded stylesheet needs no DTD", async () => {
    const embedded = says("{/doc/name}").replace("<xsl:stylesheet", '<xsl:stylesheet id="s"');
    const site = await serveXslt("", { "public/doc.xml": linked("#s", `<doc><name>Ada</name>${embedded}</doc>`) });
    expect(await site.text("/doc.xml")).toBe("Ada");
  });

  test("it is found in any encoding, and after a long prolog", async () => {
    const document = linked("é.xsl");
    const site = await serveXslt("", {
      "public/é.xsl": says("found"),
      "public/bom.xml": `\ufeff${document}`,
      "public/utf16.xml": Buffer.from(`\ufeff${document}`, "utf16le"),
      "public/latin1.xml": Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\r\n${document}`, "latin1"),
      "public/long.xml": `<!--${"<a> ".repeat(20_000)}-->${document}`,
    });
    for (const name of ["bom", "utf16", "latin1", "long"]) expect(await site.text(`/${name}.xml`), name).toBe("found");
  });

  test("addresses resolve as in a browser, across mappings", async () => {
    const hrefs = [
      "/s/a b.xsl?v=2",
      "../s/a%20b.xsl",
      "../../../s/a b.xsl",
      "http://site.test/s/a%20b.xsl",
      "//site.test/s/a b.xsl",
    ];
    const site = await serveXslt(
      "",
      {
        ...Object.fromEntries(hrefs.map((href, i) => [`public/in/${i}.xml`, linked(href)])),
        "elsewhere/a b.xsl": sheet(`<xsl:call-template name="t"/>`, '<xsl:import href="/lib.xsl?1"/>'),
        "public/lib.xsl": sheet(
          "",
          `<xsl:template name="t"><p><xsl:value-of select="document('/s/d.xml')"/></p></xsl:template>`,
        ),
        "elsewhere/d.xml": "<d>data</d>",
      },
      { site: 'Mapping PathMapper From="/s/" To="elsewhere/"' },
    );
    for (const i of hrefs.keys())
      expect(await site.text(`/in/${i}.xml`, { Host: "site.test" }), hrefs[i]).toContain("<p>data</p>");
    expect((await site.get("/in/3.xml", { Host: "other.test" })).status).toBe(500);
  });

  test("under a mount path, an address may name the mount or leave it out", async () => {
    const hrefs = ["/docs/s/a.xsl", "/s/a.xsl", "../docs/s/a.xsl", "s/a.xsl"];
    const documents = Object.fromEntries(hrefs.map((href, i) => [`${i}.xml`, linked(href)]));
    const config = configWith("Mapping PathMapper To=.\nHandle XSLT");
    const folder = makeFolder({ ...documents, "s/a.xsl": says("found"), "site.pi3": config });
    const middleware = await createMiddleware(join(folder, "site.pi3"), { mountPath: "/docs" });
    onTestFinished(() => middleware.close());
    const { url } = await mockServer(new Koa().use(middleware).callback());
    for (const i of hrefs.keys()) expect((await send(url, `/docs/${i}.xml`)).text, hrefs[i]).toBe("found");
  });

  test("with none, the file is sent as it is, even if it is malformed or over the limit", async () => {
    const text = `<doc>\r\n<open>${"x".repeat(20_000)}`;
    const site = await serveXslt("MaxDocumentSize 10k", { "public/doc.xml": text });
    const sent = await site.get("/doc.xml");
    expect(sent.text).toBe(text);
    expect(sent.headers["content-type"]).toMatch(/^(application|text)\/xml/);
  });
});

describe("Audience", () => {
  const feed = linked("a.xsl", "<rss>\r\n</rss>");
  const pages = { "public/a.xsl": says("page"), "public/feed.xml": feed, "public/doc.xml": linked("a.xsl") };
  const clients = {
    navigation: BROWSER,
    "browser on plain HTTP": { "User-Agent": BROWSER["User-Agent"], Accept: BROWSER.Accept },
    script: { "User-Agent": BROWSER["User-Agent"], "Sec-Fetch-Dest": "empty", Accept: "text/html" },
    "feed reader": { "User-Agent": "Mozilla/5.0 (compatible; Reader/1; +https://reader.test)", Accept: "text/html" },
    curl: { "User-Agent": "curl/8", Accept: "*/*" },
  };

  test.each([
    ["all", "feed", Object.keys(clients)],
    ["browsers", "doc", ["navigation", "browser on plain HTTP"]],
    ["auto", "feed", ["navigation", "browser on plain HTTP"]],
    ["auto", "doc", ["navigation", "browser on plain HTTP", "feed reader", "curl"]],
  ])("%s, for a %s", async (audience, name, whoGetsThePage) => {
    const site = await serveXslt(`Audience ${audience}`, pages);
    for (const [client, headers] of Object.entries(clients)) {
      const answer = await site.get(`/${name}.xml`, headers);
      expect(answer.text, client).toBe(whoGetsThePage.includes(client) ? "page" : pages[`public/${name}.xml`]);
      expect(/sec-fetch-dest/i.test(answer.headers.vary ?? ""), client).toBe(audience !== "all");
    }
  });
});

test("only --dev says which stylesheet was chosen, and why", async () => {
  const lines = 'Stylesheet "style/a.xsl" Header="X-Beta"';
  const site = await serveXslt(lines, files, { dev: true });
  const explained = async (headers) => (await site.get("/doc.xml", headers)).headers["x-pixsl-stylesheet"];
  expect(await explained({ "X-Beta": "1" })).toMatch(
    /style\/a\.xsl \(Stylesheet Header="X-Beta" at .*site\.pi3:\d+\)$/,
  );
  expect(await explained({})).toMatch(/^none \(/);
  const quiet = await serveXslt(lines, files);
  expect((await quiet.get("/doc.xml", { "X-Beta": "1" })).headers).not.toHaveProperty("x-pixsl-stylesheet");
});

test.each([
  ['DefaultStylesheet "style/gone.xsl"', /site\.pi3:\d+: .*gone\.xsl does not exist/],
  ['Stylesheet "style/broken.xsl"', /site\.pi3:\d+: .*broken\.xsl:1:\d+/],
  ['Stylesheet "style/a.xsl" Match="*"', /Match needs a Header/],
  ['Stylesheet "style/a.xsl" Params="a=1+"', /site\.pi3:\d+: .*1\+/],
  ['Options "Validate | Validat"', /Did you mean "Validate"/],
  ['Options "Html | Docbook"', /exclude each other/],
  ['Variable "no value"', /must be a parameter's name/],
  ['Variable "a=&nosuch()"', /nosuch/],
  ['XPathVariable "a=(("', /site\.pi3:\d+/],
  ["AllowNetwork example.org", /must be an origin/],
  ["Catalog gone.xml", /gone\.xml does not exist/],
])("the line %s stops the start", async (line, message) => {
  await expect(serveXslt(line, { ...files, "style/broken.xsl": sheet("<xsl:value-of/>") })).rejects.toThrow(message);
});
