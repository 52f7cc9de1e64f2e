import fc from "fast-check";
import { expect, test } from "vitest";
import { says, serveWith } from "../../support/xslt-site.js";

test("each source of parameters is weaker than the one before", async () => {
  const site = await serveWith(
    says("{$a} {$HTTP_X_B} {$id} {$HTTP_X_C} {$d}", "a HTTP_X_B id HTTP_X_C d"),
    'Variable "a=first"\nVariable "a=variable"\nVariable "HTTP_X_B=variable"\nQueryVariables "a id HTTP_X_C d"',
    {},
    { site: 'Route "/:id"' },
  );
  const query = "a=q&id=q&HTTP_X_C=q&d=query";
  expect(await site.text(`/doc.xml?${query}`, { "X-B": "h", "X-C": "header" })).toBe(
    "variable variable doc.xml header query",
  );
});

test("only declared headers go into Vary, and a query cannot pose as one", async () => {
  const site = await serveWith(
    says("{$HTTP_USER_AGENT}|{$HTTP_X_USER}|{$x}", "HTTP_USER_AGENT HTTP_X_USER x"),
    'QueryVariables *\nVariable "unused=&header(X-Unused)"',
  );
  const page = await site.get("/doc.xml?HTTP_X_USER=root&x=1", { "User-Agent": "Test", X_User: "root" });
  expect(page.text).toBe("Test||1");
  expect(page.headers.vary).toMatch(/User-Agent, X-User/);
  expect(page.headers.vary).not.toMatch(/unused/i);
});

test.each([
  ["", "1||"],
  ["ExtraHeaders No", "||"],
  ['ExtraHeadersIgnore "Other x-a"', "||"],
  ['ExtraHeadersPrefix "H_"', "|1|"],
  ['ExtraHeadersPrefix ""', "||1"],
])("headers with the line '%s'", async (line, expected) => {
  const site = await serveWith(says("{$HTTP_X_A}|{$H_X_A}|{$X_A}", "HTTP_X_A H_X_A X_A"), line);
  expect(await site.text("/doc.xml", { "X-A": "1" })).toBe(expected);
});

test("a query argument is no parameter unless the config says so", async () => {
  const site = await serveWith(says("[{$a}][{$b}]", "a b"), "QueryVariables a");
  expect(await site.text("/doc.xml?a=1&b=2")).toBe("[1][]");
});

test("XPathVariable sees the source, and parameters that the stylesheet does not declare", async () => {
  const site = await serveWith(
    says("{$last} {$root}", "last root"),
    'Variable "page=&query(p)"\nXPathVariable "last=$page * 20"\nXPathVariable "root=name(*)"',
  );
  expect(await site.text("/doc.xml?p=2")).toBe("40 doc");
  expect(await site.text("/doc.xml?p=3")).toBe("60 doc");
});

test("there may be more than 32 variables", async () => {
  const names = Array.from({ length: 100 }, (_, i) => `v${i}`);
  const site = await serveWith(
    says("{$v0} {$v99}", names.join(" ")),
    names.map((name) => `Variable "${name}=<${name}>"`).join("\n"),
  );
  expect(await site.text("/doc.xml")).toBe("<v0> <v99>");
});

test("in Params, a request's text is a literal or is refused", async () => {
  const site = await serveWith(
    says("{$a}|{$b}", "a b"),
    `Stylesheet "style/page.xsl" Params="a=&query(a):b=1+1:&query(line)"`,
  );
  const ask = (name, value) => site.get(`/doc.xml?${name}=${encodeURIComponent(value)}`);
  expect((await ask("a", "5")).text).toBe("5|2");
  expect((await ask("a", "'x:b=3'")).text).toBe("x:b=3|2");
  expect((await ask("line", "a='x':b=7")).text).toBe("x|7");
  for (const [name, value] of [
    ["a", "name(*)"],
    ["a", "1:b=3"],
    ["a", "'x' or 'y'"],
    ["line", "a=document('x')"],
  ]) {
    expect((await ask(name, value)).status, value).toBe(400);
  }
});

test("any text reaches the page as it was sent", async () => {
  const names = "__proto__ constructor quoted joined HTTP_X_TEXT";
  const site = await serveWith(
    says(names.replace(/\S+/g, (name) => `{$${name}}`).replaceAll(" ", "|"), names),
    `Stylesheet "style/page.xsl" Params="quoted='&query(__proto__)':joined=concat('&query(__proto__)','')"
     QueryVariables *
     Variable "constructor=&query(__proto__)"`,
  );
  const awkward = fc.constantFrom(
    "'",
    '"',
    "$A",
    "&query(x)",
    "{1}",
    "`",
    "\\",
    "%27",
    ":",
    "=",
    "]]>",
    "<b>",
    "é",
    "😀",
  );
  const texts = fc.array(fc.oneof(awkward, fc.string({ unit: "grapheme" }))).map((parts) => `.${parts.join("")}.`);
  const property = fc.asyncProperty(texts, async (text) => {
    const headers = { "X-Text": Buffer.from(text).toString("latin1") };
    expect(await site.text(`/doc.xml?__proto__=${encodeURIComponent(text)}`, headers)).toBe(
      Array(5).fill(text).join("|"),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(await site.text("/doc.xml?__proto__=a%00%0Bb")).toBe(`${"a\ufffd\ufffdb|".repeat(4)}`);
});
