import { expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { configWith, refusalOf, startSite } from "../../support/site.js";

const serveFiles = (lines) =>
  startSite({
    "site.pi3": configWith(`Mapping PathMapper To=.\nCheckPath DirectoryIndex\n${lines}\nHandle SendFile`),
    "index.html": "home",
  });

test.each(["Init", "CheckPath", "Handle"])("in %s, it changes files, 304s and error pages", async (phase) => {
  const site = await serveFiles(
    `${phase} ResponseHeader Set="X-Frame-Options: DENY" Add="Link: </a>" Add="Link: </b>" Remove=Server Remove=Last-Modified`,
  );
  const page = await site.get("/");
  const others = [await site.get("/", { "if-none-match": page.headers.etag }), await site.get("/none")];
  expect(others.map(({ status }) => status)).toEqual([304, 404]);
  for (const { headers } of [page, ...others]) {
    expect(headers).toMatchObject({ "x-frame-options": "DENY", link: "</a>, </b>" });
    expect([headers.server, headers["last-modified"]]).toEqual([undefined, undefined]);
  }
});

test("a value is an expression: it varies, stays one header, and sends nothing if it is empty", async () => {
  const site = await serveFiles('Init ResponseHeader Set="X-Seen: &header(X-Who)&query(q)"');
  expect((await site.get("/?q=%0D%0AX-More:%201", { "x-who": "me" })).headers).toMatchObject({
    "x-seen": "me%0D%0AX-More: 1",
    vary: "X-Who",
  });
  expect((await site.get("/")).headers).not.toHaveProperty("x-seen");
});

test("it overrules an upstream, but never lets a cache keep a failure or a personal page", async () => {
  const upstream = await mockServer(({ url }, response) => {
    const caching = url === "/mine" ? "private" : "no-cache";
    response.writeHead(url === "/down" ? 503 : 200, { "X-Powered-By": "app", "Cache-Control": caching }).end("text");
  });
  const site = await startSite({
    "site.pi3": configWith(`Init ResponseHeader Set="Cache-Control: max-age=60" Remove=X-Powered-By
      Handle Proxy Upstream="${upstream.url}"`),
  });
  const answers = await Promise.all(["/", "/mine", "/down"].map((path) => site.get(path)));
  expect(answers.map(({ headers }) => headers["cache-control"])).toEqual(["max-age=60", "private", "no-cache"]);
  expect(answers[0].headers).not.toHaveProperty("x-powered-by");
});

test.each([
  ["max-age=60", "private"],
  ["private, max-age=5", "private, max-age=5"],
  ["no-store", "no-store"],
])("a page that a cookie has shaped, under the rule %s, is sent as %s", async (rule, expected) => {
  const site = await startSite({
    "site.pi3": configWith(`Init ResponseHeader Set="Cache-Control: ${rule}"
      Handle SendPi3Expression Pi3Expression="&header(Cookie)"`),
  });
  expect((await site.get("/", { Cookie: "a=1" })).headers["cache-control"]).toBe(expected);
});

test.each([
  ['Set="X-A 1"', "a header's name, a colon and its value"],
  ['Add="X A: 1"', '"X A" cannot be the name of a header'],
  ["Remove=Content-Length", "the server writes Content-Length itself"],
  ['Set="X-A: &nope()"', "unknown function &nope()"],
])("%s stops the start", async (args, cause) => {
  const refusal = await refusalOf({ "site.pi3": configWith(`Init ResponseHeader ${args}`) });
  expect(refusal).toMatch(/^site\.pi3:4: /);
  expect(refusal).toContain(cause);
});

test("a plugin's own class of this name keeps its place", async () => {
  const ResponseHeaderClass = { create: () => (request) => request.fail(418) };
  const site = await startSite(
    { "site.pi3": configWith("Handle ResponseHeader") },
    { plugins: [{ ResponseHeaderClass }] },
  );
  expect((await site.get("/")).status).toBe(418);
});
