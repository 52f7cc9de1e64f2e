import { validateHeaderValue } from "node:http";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PixslError } from "../../../dist/engine/errors.js";
import { withEffects } from "../../../dist/engine/extensions/effects/effects.js";
import { prepare } from "../../support/extensions.js";

function responder(body) {
  const run = prepare(body);
  return (a = "") => {
    const { result, response } = withEffects({}, (states) => run({ states, params: { a } }));
    return { ...response, impurity: result.impurity };
  };
}

test("status, headers and redirects leave a page storable", () => {
  expect(responder('<response:status code="{400 + 22}"/><response:header name="__proto__" value=" {n} "/>')()).toEqual({
    status: 422,
    headers: [["__proto__", "3"]],
    impurity: "none",
  });
  expect(responder('<response:redirect href="/a"/><response:redirect href="/é b%20\\"/>')()).toEqual({
    status: 303,
    headers: [["Location", "/%C3%A9%20b%20%5C"]],
    impurity: "none",
  });
});

test("a cookie is HttpOnly and Lax unless it says otherwise, and its page is never stored", () => {
  const body = `<response:cookie name="a" value="x; y"/>
    <response:cookie name="b" value="" max-age="0" path="/p" domain="a.example" same-site="None" http-only="no"/>`;
  expect(responder(body)()).toEqual({
    headers: [
      ["Set-Cookie", "a=x%3B%20y; Path=/; SameSite=Lax; HttpOnly"],
      ["Set-Cookie", "b=; Path=/p; Domain=a.example; Max-Age=0; SameSite=None; Secure"],
    ],
    impurity: "other",
  });
});

test("a page that calls itself private is not stored", () => {
  expect(responder('<response:header name="Cache-Control" value="private"/>')().impurity).toBe("other");
});

test.each([
  ['<response:status code="99"/>', "a status from 200 to 599"],
  ["<response:status/>", "code is missing"],
  ['<response:header name="a b" value=""/>', "a header name"],
  ['<response:header name="a" value="x&#13;&#10;b: c"/>', "on one line"],
  ['<response:header name="content-LENGTH" value="1"/>', "the server sets it"],
  ['<response:header name="Set-Cookie" value="a=b"/>', "use the cookie element"],
  ['<response:header name="a" value="{str:padding(20000, 1)}"/>', "longer than 16384 bytes"],
  ['<response:redirect href="/{str:padding(1e6)}"/>', "href is longer than"],
  ['<response:redirect href="/" status="200"/>', "one of 301"],
  ['<response:cookie name="a" value="" path="/;Secure"/>', "a path"],
  ['<response:cookie name="a" value="{str:padding(5000)}"/>', "longer than 4096 bytes"],
])("%s is refused", (body, message) => {
  expect(responder(body)).toThrow(new RegExp(`page\\.xsl:2:\\d+: .*${message}`));
});

const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom(...'\r\n\0;,=% "\\'), fc.string({ unit: "binary", maxLength: 1 })),
});

test("any text is a cookie's value and nothing more", () => {
  const respond = responder('<response:cookie name="c" value="{$a}"/>');
  const property = fc.property(anyText, (text) => {
    const [pair, ...attributes] = respond(text).headers[0][1].split("; ");
    expect([decodeURIComponent(pair), attributes.length]).toEqual([`c=${text}`, 3]);
    validateHeaderValue("Set-Cookie", pair);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  '<response:header name="x" value="{$a}"/>',
  '<response:header name="{$a}" value="x"/>',
  '<response:redirect href="/{$a}"/>',
  '<response:cookie name="{$a}" value="x"/>',
])("any text in %s gives one clean header or an error", (body) => {
  const respond = responder(body);
  const property = fc.property(anyText, (text) => {
    let headers: string[][];
    try {
      headers = respond(text).headers;
    } catch (error) {
      return error instanceof PixslError;
    }
    return headers.length === 1 && /^[^\s:]+\n[\t -~]*$/.test(headers[0].join("\n"));
  });
  fc.assert(property, { seed: 1 });
});
