import { text as readText } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { configWith, object, refusalOf } from "../../support/site.js";
import { FORM, says, sheet } from "../../support/xslt-site.js";
import { inFrontOf } from "./support.js";

const FIELD = '<xsl:value-of select="form/field"/>';
const SOAP = sheet(
  `<response:header name="SOAPAction" value="urn:get"/><response:cookie name="seen" value="1"/><get>${FIELD}</get>`,
  '<xsl:output media-type="text/xml" omit-xml-declaration="yes"/>',
);

/** The service answers with what it was sent. */
function gateway(call, proxy = "", lines = "") {
  const echo = async (request, response) => {
    const body = await readText(request);
    response.writeHead(200, { "Content-Type": request.headers["content-type"], "Set-Cookie": "api=1" }).end(body);
  };
  const files = { "call.xsl": call, "page.xsl": says("{name(*)} {.}") };
  return inFrontOf(echo, proxy, `RequestStylesheet call.xsl\nDefaultStylesheet page.xsl\n${lines}`, files);
}

test("a form or a query becomes a call, which holds nothing else of the visitor's", async () => {
  const { site, upstream } = await gateway(SOAP, 'RequestHeader "X-Key: k"', "DefaultContentType text/plain");
  const visitor = { Cookie: "a=1", Authorization: "Basic eDp5", SOAPAction: "urn:delete", "X-Admin": "1" };
  const posted = await site.post("/find?admin=1", "q=%3C/get%3E", { ...FORM, ...visitor });
  expect(posted).toMatchObject({ text: "get </get>", headers: { "set-cookie": [expect.stringMatching(/^seen=1/)] } });
  for (const word of ["one", "two"]) expect(await site.text(`/find?q=${word}`, visitor)).toBe(`get ${word}`);
  for (const { method, url, headers } of upstream.requests) {
    expect([method, url]).toEqual(["POST", "/find"]);
    expect(headers).toMatchObject({ soapaction: "urn:get", "x-key": "k", "content-type": "text/xml; charset=utf-8" });
    expect(Object.keys(headers).filter((name) => /cookie|authorization|admin/.test(name))).toEqual([]);
  }
});

test("no call is made for another method, or for a form on another site", async () => {
  const { site, upstream } = await gateway(SOAP, "Methods POST DELETE", "AllowOrigin https://friend.test");
  const from = async (Origin) => (await site.post("/", "q=1", { ...FORM, Origin })).status;
  expect([(await site.get("/?q=1")).status, (await site.send("DELETE", "/")).status]).toEqual([405, 405]);
  expect(await from("https://other.test")).toBe(403);
  expect(upstream.requests).toEqual([]);
  expect(await from("https://friend.test")).toBe(200);
});

test("a stylesheet that sets a status makes no call, and its result is the page's source", async () => {
  const { site, upstream } = await gateway(sheet(`<response:status code="422"/><invalid>${FIELD}</invalid>`));
  expect(await site.get("/?q=x")).toMatchObject({ status: 422, text: "invalid x" });
  expect(upstream.requests).toEqual([]);
});

describe("a call with a JSON type", () => {
  async function sent(body, query = "") {
    const bodies = [];
    const answer = async (request, response) => {
      bodies.push(await readText(request));
      response.writeHead(200, { "Content-Type": "application/json" }).end('{"a":"answer"}');
    };
    const files = {
      "call.xsl": sheet(body, '<xsl:output media-type="application/json" indent="yes"/>'),
      "page.xsl": says("{.}"),
    };
    const { site } = await inFrontOf(answer, "", "RequestStylesheet call.xsl\nDefaultStylesheet page.xsl", files);
    return { ...(await site.get(`/?q=${encodeURIComponent(query)}`)), body: bodies[0] };
  }

  test("is made from XML, so that a visitor's text stays a string", async () => {
    const others = "<number> +007.50 </number><number>-.5e3</number><boolean>1</boolean><null/><map/>";
    const text = '", "admin": true, "x": "\\\né';
    const { body, text: page } = await sent(
      `<map><string key="q">${FIELD}</string><array key="b">${others}</array></map>`,
      text,
    );
    expect(JSON.parse(body)).toEqual({ q: text, b: [7.5, -500, true, null, {}] });
    expect(page).toBe("answer");
  });

  test.each([
    [`<map><number key="n">${FIELD}</number></map>`, 400],
    [`<boolean>${FIELD}</boolean>`, 400],
    ["<map><string/></map>", 500],
    ["<order/>", 500],
  ])("is not made from %s", async (body, status) => {
    expect(await sent(body, '1, "admin": 1')).toMatchObject({ status, body: undefined });
  });
});

test("RequestStylesheet with no Proxy stops the start", async () => {
  const pages = object("Pages", "XSLTClass", "RequestStylesheet call.xsl");
  const refusal = await refusalOf({ "site.pi3": pages + configWith("Handle Pages"), "call.xsl": SOAP });
  expect(refusal).toMatch(/site\.pi3:4: RequestStylesheet needs a Source that is a Proxy/);
});
