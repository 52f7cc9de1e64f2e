import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { parseXml, stringValue } from "../../../dist/index.js";
import { configWith, object, startSite } from "../../support/site.js";

const say = (expression) => `Handle SendPi3Expression Pi3Expression="${expression}"`;

test("Route gives its parameters, decoded once, to its own lines and to what they redirect to", async () => {
  const more =
    object(
      "Book",
      "FlexibleHandlerClass",
      `Route /bücher/:id{/*rest}\nCondition "&not(&query(skip))"\n${say("&route(id)|&route(rest)")}`,
    ) + object("Old", "FlexibleHandlerClass", "Route /old/:id\nMapping Redirect Internal=Yes To=/new");
  const site = await startSite({
    "site.pi3": configWith(`Mapping Old\nHandle Book\n${say("$U &route(id)")}`, { more }),
  });
  for (const [path, text] of [
    ["/b%C3%BCcher/a%2520", "a%20|"],
    ["//b%C3%BCcher/./7/x/y", "7|x/y"],
    ["/b%C3%BCcher/7?skip=1", "/bücher/7 "],
    ["/old/3", "/new 3"],
  ]) {
    expect((await site.get(path)).text).toBe(text);
  }
});

test.each([
  ['To="/new$U?$q" StatusCode=301', "/a%20b%3F?x=%20&y", 301, "/new/a%20b%3F?x=%20&y"],
  ['To="https://example.org/é?q=&query(q)"', "/?q=a%26b", 302, "https://example.org/%C3%A9?q=a%26b"],
  ['To="/&urlencode(&query(q))"', "/?q=a+b", 302, "/a%20b"],
  ['To="/&query(q)"', "/?q=/example.org", 302, "/example.org"],
  ['To="/$q"', "/?\\example.org", 302, "/example.org"],
  ['To="$U/"', "//example.org", 302, "/example.org/"],
])("Redirect %s", async (args, path, status, location) => {
  const site = await startSite({ "site.pi3": configWith(`Mapping Redirect ${args}`) });
  expect(await site.get(path)).toMatchObject({ status, headers: { location } });
});

test("an internal redirect keeps the query unless it has its own, and may be relative", async () => {
  const lines = `Mapping Redirect Internal=Yes To=../b Condition="&cmp($U,/x/y/a)"
    Mapping Redirect Internal=Yes To="/d?n=2" Condition="&cmp($U,/c)"`;
  const site = await startSite({ "site.pi3": configWith(`${lines}\n${say("$U &query(n)")}`) });
  expect([(await site.get("/x/y/a?n=1")).text, (await site.get("/c?n=1")).text]).toEqual(["/x/b 1", "/d 2"]);
});

test("virtual hosts are picked by name, and each has its own folder", async () => {
  const lines = `HostMap VirtualHostByName Host=A Host=B
    Mapping PathMapper To=a Condition="&cmp($o,A)"
    Mapping PathMapper To=b Condition="&cmp($v,b.example)"
    Handle SendFile
    ${say("$o $v $a")}`;
  const more =
    object("A", "VirtualHostClass", "HostName a.example *.a.example bücher.example\nAdministrator a@a.example") +
    object("B", "VirtualHostClass", "HostName b.example:81") +
    object("Other", "VirtualHostClass");
  const site = await startSite({
    "site.pi3": configWith(lines, { main: "DefaultHost Other", more }),
    "a/f": "in a",
    "b/f": "in b",
  });
  for (const [host, path, text] of [
    ["A.Example.:8080", "/f", "in a"],
    ["www.a.example", "/", "A a.example a@a.example"],
    ["xn--bcher-kva.example", "/f", "in a"],
    ["b.example:81", "/f", "in b"],
    ["a.example", "http://b.example:81/f", "in b"],
    ["c.example", "/f", "Other c.example "],
    ["<bad>", "/f", "Other 127.0.0.1 "],
  ]) {
    expect((await site.get(path, { host })).text).toBe(text);
  }
});

const linesOf = (site, count) =>
  vi.waitUntil(
    () => {
      const lines = readFileSync(join(site.folder, "access.log"), "utf8").split("\n").slice(0, -1);
      return lines.length >= count && lines;
    },
    { timeout: 10_000, interval: 5 },
  );

test("ExpressionLogger appends in the combined format", async () => {
  const site = await startSite({
    "access.log": "earlier\n",
    "site.pi3": configWith(`${say("hello")}\nLog ExpressionLogger File=access.log`),
  });
  const { headers } = await site.get("/a?b", { "user-agent": 'x" "y' });
  await site.send("/", { method: "HEAD", headers: { referer: "r" } });
  expect((await linesOf(site, 3)).map((line) => line.replace(/\[.*\]/, "[]"))).toEqual([
    "earlier",
    '127.0.0.1 - - [] "GET /a?b HTTP/1.1" 200 5 "-" "x\\x22 \\x22y"',
    '127.0.0.1 - - [] "HEAD / HTTP/1.1" 200 0 "r" "-"',
  ]);
  expect([headers.vary, headers["cache-control"]]).toEqual([undefined, undefined]);
});

test("$E holds the request's errors", async () => {
  const lines = 'Handle ReturnCode ReturnCode=INT_REDIRECT\nLog ExpressionLogger File=access.log Pi3Expression="$s $E"';
  const site = await startSite({ "site.pi3": configWith(lines) });
  await site.get("/");
  expect(await linesOf(site, 1)).toEqual(["500 more than 10 internal redirects, the last to /"]);
});

test("a client's text stays text in pages, headers and logs", async () => {
  const lines = `Init Action Pi3Expression="&dbreplace(response,rfc822,X-Echo,[&query(t)])&dbreplace(response,rfc822,X-N-&query(t),1)&header(X-&query(t))"
    Handle SendPi3Expression ContentType=application/xml Pi3Expression="<a b=\\"&query(t)\\">&query(t)|&htmlescape(&query(t))</a>"
    Log ExpressionLogger File=access.log Pi3Expression="\\"&query(t)\\"$M"`;
  const site = await startSite({ "site.pi3": configWith(lines) });
  const unit = fc.constantFrom(
    ..."a <>&\"'\\\r\n\t\0\x1b\x85\u2028é😀",
    "\r\nSet-Cookie: a=b",
    "$P",
    "&env(HOME)",
    "__proto__",
  );
  let count = 0;
  const check = async (text) => {
    const { status, headers, bytes } = await site.get(`/?t=${encodeURIComponent(text)}`);
    expect([status, headers["set-cookie"]]).toEqual([200, undefined]);
    expect(headers["x-echo"].replace(/(%[\dA-F]{2})+/g, decodeURIComponent)).toBe(`[${text}]`);
    const allowed = text.replaceAll("\0", "\ufffd").replaceAll("\x1b", "\ufffd");
    expect(stringValue((await parseXml({ bytes })).root)).toBe(`${allowed}|${allowed}`);
    const logged = await linesOf(site, ++count);
    expect(logged.length).toBe(count);
    expect(JSON.parse(logged.at(-1).replaceAll("\\x", "\\u00"))).toBe(text);
  };
  await fc.assert(fc.asyncProperty(fc.string({ unit }), check), { seed: 1, numRuns: 100 });
  expect(site.errors.join("")).not.toMatch(/[^\t\P{Cc}]/u);
});
