import { once } from "node:events";
import { connect } from "node:net";
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startSite } from "../../support/site.js";
import { FORM, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const ECHO = sheet('<xsl:copy-of select="/"/>', '<xsl:output omit-xml-declaration="yes"/>');
const MULTIPART = { "Content-Type": "multipart/form-data; boundary=B" };
const multipart = (...parts) =>
  Buffer.from(
    `${parts.map(([head, value]) => `--B\r\nContent-Disposition: form-data; ${head}\r\n\r\n${value}\r\n`).join("")}--B--\r\n`,
    "latin1",
  );
const form = (...fields) =>
  `<form>${fields.map(([name, value]) => (value ? `<field name="${name}">${value}</field>` : `<field name="${name}"/>`)).join("")}</form>`;

async function echo(body, headers, lines = "") {
  const answer = await (await serveWith(ECHO, lines)).post("/doc.xml", body, headers);
  return answer.status === 200 ? answer.text.trimEnd() : `${answer.status} ${answer.text}`;
}

describe("fields", () => {
  const expected = form(["who", "Zoë &amp; &lt;b&gt;"], ["tags[]", "a"], ["tags[]", "b\nc"], ["empty", ""]);
  test.each([
    ["urlencoded", "who=Zo%C3%AB+%26+%3Cb%3E&tags%5B%5D=a&tags[]=b%0D%0Ac&empty=", FORM],
    ["plain", "who=Zoë & <b>\r\ntags[]=a\r\ntags[]=b\r\nc\r\nempty=\r\n", { "Content-Type": "text/plain" }],
    [
      "multipart",
      multipart(
        ['name="who"', "Zo\xc3\xab & <b>"],
        ['name="tags[]"', "a"],
        ['name="tags[]"', "b\r\nc"],
        ['name="empty"', ""],
      ),
      MULTIPART,
    ],
  ])("keep their order, repeats and text in a %s form", async (_, body, headers) => {
    expect(await echo(body, headers)).toBe(expected);
  });

  test.each([
    ["windows-1252 if it is not UTF-8", "a=%80%E9", "", "", "€é"],
    ["FormEncoding", "a=%E1", "", "FormEncoding KOI8-R", "А"],
    ["_charset_", "a=%82%A0&_charset_=Shift_JIS", "", "", "あ"],
    ["the declared charset first", "a=%C3%A9&_charset_=UTF-8", "; charset=ISO-8859-1", "", "Ã©"],
    ["U+FFFD for what XML forbids", "a=x%00%1B%EF%BF%BF", "", "", "x\ufffd\ufffd\ufffd"],
    ["a stray percent sign as itself", "a=100%+%zz%4", "", "", "100% %zz%4"],
  ])("are read with %s", async (_, body, charset, lines, value) => {
    expect(await echo(body, { "Content-Type": FORM["Content-Type"] + charset }, lines)).toContain(`"a">${value}<`);
  });

  test("an upload is base64, with its name, type and size", async () => {
    const body = multipart(['name="f"; filename="C:\\me\\\xc3\xa9%22.png"\r\nContent-Type: image/png', "\x00\xff\r\n"]);
    expect(await echo(body, MULTIPART)).toBe(
      '<form><field name="f" filename="é&quot;.png" type="image/png" size="4" encoding="base64">AP8NCg==</field></form>',
    );
  });

  test("an empty form has no fields", async () => {
    expect(await echo("", FORM)).toBe("<form/>");
    expect(await echo("--B--\r\n", MULTIPART)).toBe("<form/>");
  });

  test("any name, value and file name arrives as a client encodes it", async () => {
    const site = await serveWith(says("{*/*[1]/@name}|{*/*[1]}|{*/*[2]/@filename}"));
    const awkward = fc.constantFrom("__proto__", '"', "'", "&", "=", ";", "+", "<!--", "--", " ", "é");
    const texts = fc
      .array(fc.oneof(awkward, fc.string({ unit: "grapheme" })), { minLength: 1 })
      .map((parts) => `a${parts.join("")}`);
    const property = fc.asyncProperty(texts, texts, async (name, value) => {
      const filename = name.replace(/[/\\]/g, "");
      const data = new FormData();
      data.append(name, value);
      data.append("file", new Blob(["x"]), filename);
      const post = async (body) => (await fetch(`${site.url}/doc.xml`, { method: "POST", body })).text();
      expect(await post(data)).toBe(`${name}|${value}|${filename}`);
      expect(await post(new URLSearchParams([[name, value]]))).toBe(`${name}|${value}|`);
    });
    await fc.assert(property, { seed: 2, numRuns: 50 });
  });
});

describe("a form that is too large for the event loop", () => {
  const long = "x".repeat(300_000);
  const PLAIN = { "Content-Type": "text/plain" };

  test("has the same fields and limits as a small one", async () => {
    const site = await serveWith(ECHO, "FormEncoding KOI8-R\nMaxFields 2");
    const fields = [
      ['name="a"', `${long}\r\n\0`],
      ['name="b"', "é"],
    ];
    const plain = (text) => Buffer.from(text, "latin1");
    for (const [headers, body, oneMore] of [
      [FORM, `a=${long}%0D%0A%00&b=%E9`, `a=${long}&b&c`],
      [PLAIN, plain(`a=${long}\r\n\0\r\nb=é\r\n`), `a=${long}\nb=\nc=`],
      [MULTIPART, multipart(...fields), multipart(...fields, ['name="c"', ""])],
    ]) {
      const { text } = await site.post("/doc.xml", body, headers);
      expect(text.trimEnd()).toBe(form(["a", `${long}\n\ufffd`], ["b", "И"]));
      expect((await site.post("/doc.xml", oneMore, headers)).text).toContain("MaxFields");
    }
    const cutOff = await site.post("/doc.xml", multipart(...fields).subarray(0, -9), MULTIPART);
    expect([cutOff.status, cutOff.text]).toEqual([400, expect.stringContaining("last boundary")]);
  });
});

describe("a body on its way in", () => {
  const LENGTH = says("{string-length(/)}");
  const start = (site, headers) => {
    const socket = connect(Number(new URL(site.url).port), "127.0.0.1");
    onTestFinished(() => void socket.destroy());
    socket.write(`POST /doc.xml HTTP/1.1\r\nHost: site\r\nContent-Type: text/plain\r\n${headers}\r\n\r\n`);
    return socket;
  };
  const answerOn = async (socket) => String((await once(socket, "data"))[0]);

  test("is refused by its declared length, and not invited", async () => {
    const socket = start(await serveWith(LENGTH), "Expect: 100-continue\r\nContent-Length: 900000000");
    expect(await answerOn(socket)).toMatch(/^HTTP\/1.1 413/);
  });

  test("may come one byte at a time", async () => {
    const socket = start(await serveWith(LENGTH), "Transfer-Encoding: chunked");
    socket.write(`2\r\na=\r\n${"1\r\nx\r\n".repeat(20_000)}0\r\n\r\n`);
    expect(await answerOn(socket)).toMatch(/^HTTP\/1.1 200.*20000$/s);
  });

  test("takes none of MemoryBudget while it is unfinished", async () => {
    const site = await serveWith(LENGTH, "", {}, { main: 'MemoryBudget "4 MiB"' });
    const sockets = Array.from({ length: 5 }, () => start(site, "Content-Length: 2000000"));
    await Promise.all(sockets.map((socket) => new Promise((sent) => socket.write("x".repeat(1e6), sent))));
    expect((await site.post("/doc.xml", `a=${"x".repeat(50_000)}`, FORM)).text).toBe("50000");
    expect(sockets.map(({ bytesRead }) => bytesRead)).toEqual([0, 0, 0, 0, 0]);
  });

  test("stays in memory if there is no temporary folder", async () => {
    const site = await serveWith(LENGTH);
    vi.stubEnv("TMPDIR", site.path("missing"));
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((await site.post("/doc.xml", `a=${"x".repeat(50_000)}`, FORM)).text).toBe("50000");
  });

  test("may expand to MaxBodySize, or to 100 times its size", async () => {
    const site = await serveWith(LENGTH, "MaxBodySize 50k");
    const post = (text) =>
      site.post("/doc.xml", gzipSync(`<a>${text}</a>`), { "Content-Type": "text/xml", "Content-Encoding": "gzip" });
    const numbers = Array.from({ length: 20_000 }, (_, index) => index).join(" ");
    expect((await post(" ".repeat(40_000))).text).toBe("40000");
    expect((await post(numbers)).text).toBe(String(numbers.length));
    expect(await post(" ".repeat(60_000))).toMatchObject({ status: 413, text: expect.stringContaining("100 times") });
  });

  test("has its Brotli window counted", async () => {
    const site = await serveWith(LENGTH, "", {}, { main: 'MemoryBudget "8 MiB"' });
    const post = (bits) => {
      const body = brotliCompressSync(gzipSync("a=bc"), { params: { [constants.BROTLI_PARAM_LGWIN]: bits } });
      return site.post("/doc.xml", body, { ...FORM, "Content-Encoding": "gzip, br" });
    };
    expect((await post(20)).text).toBe("2");
    expect((await post(24)).status).toBe(413);
  });
});

describe("other bodies", () => {
  const XML = { "Content-Type": "application/xml" };

  test("XML and JSON are the source, compressed or not", async () => {
    expect(await echo(Buffer.from("<a>\xe9</a>", "latin1"), { "Content-Type": "text/xml; charset=latin1" })).toBe(
      "<a>é</a>",
    );
    expect(await echo(gzipSync('{"n":1}'), { "Content-Type": "application/json", "Content-Encoding": "gzip" })).toBe(
      '<map xmlns="http://www.w3.org/2005/xpath-functions"><number key="n">1</number></map>',
    );
  });

  test("posted XML loads nothing, and cannot choose the stylesheet", async () => {
    const site = await serveWith(ECHO, "Options XInclude", {
      "public/e.txt": "LOADED",
      "public/e.dtd": '<!ATTLIST a b CDATA "LOADED">',
      "public/e.xsl": says("LOADED"),
    });
    for (const body of [
      '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>',
      '<!DOCTYPE a SYSTEM "e.dtd"><a/>',
      '<a><include xmlns="http://www.w3.org/2001/XInclude" href="e.txt" parse="text"/></a>',
      '<?xml-stylesheet type="text/xsl" href="e.xsl"?><a/>',
    ]) {
      const { text, status } = await site.post("/doc.xml", body, XML);
      expect([status, text.includes("LOADED")], body).toEqual([body.includes("&e;") ? 400 : 200, false]);
    }
  });

  const laughs = Array.from({ length: 9 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join("");
  test.each([
    ["an unknown type", "x", { "Content-Type": "image/png" }, "", /^415 /],
    ["no type", "x", {}, "", /^415 /],
    ["an unknown charset", "a=1", { "Content-Type": "text/plain; charset=nope" }, "", /^415 /],
    ["malformed XML", "<a>\n<b></a>", XML, "", /^400 .*line 2/s],
    ["malformed JSON", "{", { "Content-Type": "application/json" }, "", /^400 /],
    ["a cut-off multipart form", multipart(['name="a"', "1"]).subarray(0, -9), MULTIPART, "", /^400 /],
    ["an unknown coding", "abc", { ...FORM, "Content-Encoding": "zip" }, "", /^415 /],
    ["broken gzip", "abc", { ...FORM, "Content-Encoding": "gzip" }, "", /^400 /],
    ["a large body", "a".repeat(2000), FORM, "MaxBodySize 1k", /^413 .*MaxBodySize/s],
    [
      "a large chunked body",
      "a".repeat(2000),
      { ...FORM, "Transfer-Encoding": "chunked" },
      "MaxBodySize 1k",
      /^413 .*MaxBodySize/s,
    ],
    [
      "a form that expands",
      gzipSync("a".repeat(99_000)),
      { ...FORM, "Content-Encoding": "gzip" },
      "MaxBodySize 1k",
      /^413 /,
    ],
    [
      "XML that expands",
      gzipSync(`<a>${" ".repeat(99_000)}</a>`),
      { ...XML, "Content-Encoding": "gzip" },
      "MaxDocumentSize 9k",
      /^400 .*MaxDocumentSize/s,
    ],
    [
      "XML that expands far",
      gzipSync(`<a>${" ".repeat(2e6)}</a>`),
      { ...XML, "Content-Encoding": "gzip" },
      "MaxDocumentSize 1M",
      /^400 .*MaxDocumentSize/s,
    ],
    [
      "a form that expands far",
      gzipSync("a".repeat(2e6)),
      { ...FORM, "Content-Encoding": "gzip" },
      "MaxBodySize 1M",
      /^413 .*MaxBodySize/s,
    ],
    ["large XML", `<a>${" ".repeat(99_000)}</a>`, XML, "MaxDocumentSize 9k", /^400 .*MaxDocumentSize/s],
    ["many fields", "a=1&".repeat(10_001), FORM, "", /^413 .*MaxFields/s],
    ["many parts", multipart(...Array(4).fill(['name="a"', "1"])), MULTIPART, "MaxFields 3", /^413 .*MaxFields/s],
    ["deep XML", "<a>".repeat(1001) + "</a>".repeat(1001), XML, "", /^400 .*nesting/s],
    ["nested entities", `<!DOCTYPE a [<!ENTITY e0 "ha">${laughs}]><a>&e9;</a>`, XML, "", /^400 .*expansion/s],
    ["a body that never ends", "a=", { ...FORM, "Content-Length": "9" }, "Timeout 0.2", /^408 .*Timeout/s],
  ])("%s is refused", async (_, body, headers, lines, expected) => {
    expect(await echo(body, headers, lines)).toMatch(expected);
  });
});

describe("the stylesheet for a POST", () => {
  const answer = says("{$REQUESTED_DOCUMENT/*/@id} {form/field}", "REQUESTED_DOCUMENT");
  const files = {
    "public/answer.xsl": answer.replace("<xsl:stylesheet", '<xsl:stylesheet id="itself"'),
    "public/doc.xml": '<?xml-stylesheet type="text/xsl" href="answer.xsl"?><doc id="requested"/>',
    "public/plain.xml": "<doc/>",
  };

  test("is the document's, or the requested file itself, whatever the audience", async () => {
    const site = await serveXslt("Audience browsers\nQueryVariables *", files);
    expect((await site.post("/doc.xml?REQUESTED_DOCUMENT=x", "a=1", FORM)).text).toBe("requested 1");
    expect((await site.post("/answer.xsl", "a=2", FORM)).text).toBe("itself 2");
  });

  test("is the requested stylesheet under the built-in config too", async () => {
    const site = await startSite(files);
    const posted = await site.send("/public/answer.xsl", { method: "POST", headers: FORM, body: "a=1" });
    expect(posted.text).toBe("itself 1");
  });

  test("is used with a Source that takes no body", async () => {
    const site = await serveXslt("Source SendFile", files);
    expect((await site.post("/doc.xml", "a=1", FORM)).text).toBe("requested 1");
  });

  test("must exist, and other methods are not allowed", async () => {
    const site = await serveXslt("", files);
    expect((await site.post("/plain.xml", "a=1", FORM)).status).toBe(405);
    expect((await site.post("/gone.xml", "a=1", FORM)).status).toBe(404);
    const put = await site.send("PUT", "/doc.xml", FORM, "a=1");
    expect([put.status, put.headers.allow]).toEqual([405, "GET, HEAD, POST"]);
  });
});
