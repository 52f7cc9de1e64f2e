import { expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { configWith, startSite } from "../../support/site.js";
import { FORM } from "../../support/xslt-site.js";
import { application, inFrontOf } from "./support.js";

const FRESH = { "Cache-Control": "max-age=60" };

/** Each answer is the number of the request that it is for. The query gives its headers. */
function counting(proxy = "", options = {}) {
  let count = 0;
  const answer = ({ url }, response) =>
    response.writeHead(200, Object.fromEntries(new URLSearchParams(url.split("?")[1]))).end(String(++count));
  return inFrontOf(answer, `CacheAnswers Yes\n${proxy}`, "", {}, options);
}
const pathFor = (headers) => `/?${new URLSearchParams(headers)}`;

test("an answer is kept only for as long as its headers allow", async () => {
  const { site } = await counting();
  for (const [headers, isKept] of [
    [FRESH, true],
    [{ "Cache-Control": "max-age=60, must-revalidate" }, true],
    [{ "Cache-Control": "max-age=0, s-maxage=60" }, true],
    [{ Expires: new Date(Date.now() + 60_000).toUTCString() }, true],
    [{}, false],
    [{ "Last-Modified": "Mon, 01 Jan 2001 00:00:00 GMT" }, false],
    [{ "Cache-Control": "Private, max-age=60" }, false],
    [{ "Cache-Control": "no-store, max-age=60" }, false],
    [{ "Cache-Control": "no-cache, max-age=60" }, false],
    [{ ...FRESH, Age: "60" }, false],
    [{ ...FRESH, Vary: "*" }, false],
    [{ "Cache-Control": "public, max-age=60", "Set-Cookie": "a=1" }, false],
  ]) {
    const [first, second] = [
      await site.get(pathFor(headers)),
      await site.get(pathFor(headers), { "Cache-Control": "max-stale" }),
    ];
    expect(first.text === second.text, JSON.stringify(headers)).toBe(isKept);
    if (isKept) expect(second.headers.age).toMatch(/^\d+$/);
  }
});

test("an answer serves only requests that the upstream could not have told apart", async () => {
  const { site } = await counting('RequestHeader "X-Plan: &header(X-Tenant)"');
  const path = pathFor({ ...FRESH, Vary: "Accept-Language" });
  expect(await site.text(path)).toBe("1");
  const others = [
    { "Accept-Language": "de" },
    { Host: "other.test" },
    { "X-Tenant": "b" },
    { Cookie: "a=1" },
    { Authorization: "x" },
  ];
  for (const [i, headers] of others.entries()) expect(await site.text(path, headers)).toBe(String(i + 2));
  expect([await site.text(path, { "X-Other": "1" }), await site.text(path, others[0])]).toEqual(["1", "2"]);
});

test("a POST to the address, or a reload, gets a new answer", async () => {
  const { site } = await counting();
  const path = pathFor(FRESH);
  await site.get(path);
  await site.post(path, "a=1", FORM);
  expect([await site.text(path), await site.text(path)]).toEqual(["3", "3"]);
  expect(await site.text(path, { "Cache-Control": "no-cache" })).toBe("4");
});

test("a stale answer is revalidated, and the visitor's own condition is weighed here", async () => {
  const { site, upstream } = await inFrontOf(({ headers }, response) => {
    if (headers["if-none-match"] === '"1"') response.writeHead(304, { ETag: '"1"', ...FRESH }).end();
    else response.writeHead(200, { ETag: '"1"', "Cache-Control": "max-age=0", "Content-Type": "text/css" }).end("body");
  }, "CacheAnswers Yes");
  expect((await site.get("/a.css", { "If-None-Match": '"1"' })).status).toBe(304);
  for (let i = 0; i < 2; i++)
    expect(await site.get("/a.css")).toMatchObject({ text: "body", headers: { "content-type": "text/css" } });
  expect(upstream.requests.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, '"1"']);
});

test.each([
  ["an answer that can be kept", (response) => response.writeHead(200, FRESH).end(), 200, 1],
  ["a failure", (response) => response.destroy(), 502, 1],
  ["no private answer", (response) => response.writeHead(200, { "Cache-Control": "private" }).end(), 200, 4],
])("concurrent misses share %s", async (_, answer, status, fetches) => {
  let arrived = 0;
  const upstream = await mockServer((_, response) =>
    expect
      .poll(() => arrived)
      .toBe(4)
      .then(() => answer(response)),
  );
  const site = await startSite({ "site.pi3": configWith(`Handle Proxy Upstream="${upstream.url}" CacheAnswers=Yes`) });
  site.server.use((_, next) => {
    arrived++;
    return next();
  });
  const answers = await Promise.all([1, 2, 3, 4].map(() => site.get("/")));
  expect(answers.map((each) => each.status)).toEqual(Array(4).fill(status));
  expect(upstream.requests).toHaveLength(fetches);
});

test("an answer that is too large for its share of CacheSize streams through", async () => {
  const body = "x".repeat(200_000);
  const answer = (_, response) => response.writeHead(200, FRESH).end(body);
  const { site, upstream } = await inFrontOf(answer, "CacheAnswers Yes", "", {}, { main: "CacheSize 1 MiB" });
  for (let i = 0; i < 2; i++) expect((await site.text("/")) === body).toBe(true);
  expect(upstream.requests).toHaveLength(2);
});

test("a cached document is still transformed", async () => {
  const data = (_, response) => response.writeHead(200, FRESH).end("<d>data</d>");
  const { site, upstream } = await inFrontOf(application(data, FRESH), "CacheAnswers Yes");
  expect([await site.text("/doc"), await site.text("/doc")]).toEqual(["data", "data"]);
  expect(upstream.requests.filter(({ url }) => url === "/doc")).toHaveLength(1);
});
