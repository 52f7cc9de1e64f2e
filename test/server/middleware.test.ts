import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import cors from "@koa/cors";
import helmet from "koa-helmet";
import session from "koa-session";
import { describe, expect, test } from "vitest";
import { createMiddleware } from "../../dist/index.js";
import { startApp } from "../support/koa.js";
import { configWith, makeFolder, refusalOf, startSite } from "../support/site.js";

const FILES = "Mapping PathMapper To=.\nHandle SendFile";
const LOG = 'Log ExpressionLogger File=log Pi3Expression="$U $s $b"';

async function siteWith(middleware, { lines = FILES, main = "", plugins = [] } = {}) {
  const files = { "a.txt": "page", "staff/a.txt": "secret", "sorry.txt": "sorry" };
  const site = await startSite({ "site.pi3": configWith(`${lines}\n${LOG}`, { main }), ...files }, { plugins });
  for (const each of middleware) site.server.use(each);
  return { ...site, logged: () => readFileSync(join(site.folder, "log"), "utf8") };
}

const staffOnly = (ctx, next) => (ctx.path.startsWith("/staff/") && !ctx.get("X-Staff") ? ctx.throw(401) : next());

test("koa-helmet and @koa/cors add to pages and error pages, and a preflight is logged", async () => {
  const site = await siteWith([helmet(), cors()]);
  const origin = "https://example.org";
  const headers = { "x-frame-options": "SAMEORIGIN", "access-control-allow-origin": "*", vary: "Origin" };
  expect(await site.get("/a.txt", { origin })).toMatchObject({ text: "page", headers });
  expect(await site.get("/none", { origin })).toMatchObject({ status: 404, headers });
  const preflight = { method: "OPTIONS", headers: { origin, "access-control-request-method": "PUT" } };
  expect((await site.send("/b.txt", preflight)).status).toBe(204);
  await expect.poll(site.logged).toMatch(/^\/a.txt 200 4\n\/none 404 \d+\n\/b.txt 204 [0-]\n$/);
});

test("koa-session keeps a visitor's state, which &state reads, and the page is private", async () => {
  let sessions = null;
  const withSession = (ctx, next) => {
    ctx.app.keys ??= ["a key for this test"];
    sessions ??= session(ctx.app);
    return sessions(ctx, next);
  };
  const count = (ctx, next) => {
    ctx.state.visits = ctx.session.visits = (ctx.session.visits ?? 0) + 1;
    return next();
  };
  const site = await siteWith([withSession, count], { lines: "Handle SendPi3Expression Pi3Expression=&state(visits)" });
  const first = await site.get("/");
  const cookie = first.headers["set-cookie"].map((line) => line.split(";")[0]).join("; ");
  expect(await site.get("/", { cookie })).toMatchObject({ text: "2", headers: { "cache-control": "private" } });
});

test("Middleware modules run in order and before server.use, are never served, and are reloaded", async () => {
  const marking = (mark) => `(ctx, next) => { ctx.append("X-Order", "${mark}"); return next(); }`;
  const site = await startSite({
    "site.pi3": configWith(FILES, { main: "Middleware ./one.mjs\nMiddleware two.cjs" }),
    "one.mjs": `export default [${marking(1)}, ${marking(2)}];`,
    "two.cjs": `module.exports = ${marking(3)};`,
  });
  site.server.use((ctx, next) => next().then(() => ctx.append("X-Order", "4")));
  expect(await site.get("/one.mjs")).toMatchObject({ status: 404, headers: { "x-order": "1, 2, 3, 4" } });
  site.write({ "one.mjs": `export default ${marking("new")};` });
  await site.server.reload();
  expect((await site.get("/")).headers["x-order"]).toBe("new, 3, 4");
});

test("a Middleware that is none is named with its line", async () => {
  const config = configWith(FILES, { main: "Middleware ./a.mjs\nMiddleware ./none.mjs" });
  const refusal = await refusalOf({ "site.pi3": config, "a.mjs": "export const a = 1;" });
  expect(refusal).toMatch(/site.pi3:11: the Middleware \.\/a\.mjs cannot be loaded: its default export must be a Koa/);
  expect(refusal).toMatch(/site.pi3:12: .*neither a file nor an installed package/);
});

test("createMiddleware runs the config's Middleware too, and leaves the app its own errors and address", async () => {
  const folder = makeFolder({
    "site.pi3": configWith(FILES, { main: "Middleware guard.mjs" }),
    "guard.mjs": 'export default (ctx, next) => (ctx.path === "/a.txt" ? ctx.throw(403) : next());',
    "a.txt": "secret",
  });
  const site = await createMiddleware(join(folder, "site.pi3"), { onLog() {} });
  const ask = await startApp(site, (ctx) => ctx.throw(418, ctx.url));
  expect((await ask("/a.txt")).status).toBe(403);
  expect(await ask("//%62")).toMatchObject({ status: 418, text: "//%62" });
});

test.each([
  ["throws", () => JSON.parse("{"), 500],
  ["calls ctx.throw", (ctx) => ctx.throw(401, { headers: { "X-Kept": "yes" } }), 401],
  ["sets a status alone", (ctx) => void Object.assign(ctx, { status: 401 }), 401],
  ["does nothing", () => {}, 404],
  ["throws after the page is made", (_, next) => next().then(() => JSON.parse("{")), 500],
])("middleware that %s gets the ErrorDocument", async (name, middleware, status) => {
  const site = await siteWith([middleware], { main: `ErrorDocument ${status} /sorry.txt` });
  const answer = await site.get("/a.txt");
  expect(answer).toMatchObject({ status, text: "sorry" });
  expect([answer.headers.etag, answer.headers["x-kept"]]).toEqual([
    undefined,
    name.includes("ctx") ? "yes" : undefined,
  ]);
  await expect.poll(site.logged).toBe(`/a.txt ${status} 5\n`);
  expect(site.errors.filter((line) => line.includes("JSON"))).toHaveLength(status === 500 ? 1 : 0);
});

test("middleware may rewrite the address and replace the body, and a stream of its own that fails is logged", async () => {
  async function* failing() {
    yield "a";
    throw new Error("broken");
  }
  const site = await siteWith([
    async (ctx, next) => {
      ctx.path = ctx.path.replace("/old", "/a.txt");
      await next();
      ctx.body = ctx.query.fail ? Readable.from(failing()) : `[${ctx.body}]`;
    },
  ]);
  expect((await site.get("/old")).text).toBe("[page]");
  await expect.poll(site.logged).toBe("/a.txt 200 6\n");
  await expect(site.get("/old?fail=1")).rejects.toThrow();
  await expect.poll(() => site.errors).toEqual([expect.stringContaining("broken")]);
});

test("a guard on ctx.path holds however the path is spelled", async () => {
  const site = await siteWith([staffOnly]);
  for (const path of ["/%73taff/a.txt", "//staff/a.txt", "/x/../staff/a.txt", "/staff%2Fa.txt", "http://a/staff/a.txt"])
    expect((await site.get(path)).status, path).toBe(401);
  expect((await site.get("/%73taff/a.txt", { "x-staff": "1" })).text).toBe("secret");
});

test("a page that middleware has called private stays so, whatever the config says", async () => {
  const forMembers = (ctx, next) => {
    ctx.set("Cache-Control", "private");
    return next();
  };
  const lines = `Init Action Pi3Expression="&dbreplace(response,rfc822,Cache-Control,max-age=60)"\n${FILES}`;
  expect((await (await siteWith([forMembers], { lines })).get("/a.txt")).headers["cache-control"]).toBe(
    "private, max-age=60",
  );
});

test("a guard on ctx.path holds for a clean address too, whose page stays public", async () => {
  const guard = (ctx, next) => (ctx.path === "/secret.xml" ? ctx.throw(403) : next());
  const site = await siteWith([guard], { lines: `CheckPath CleanURLs\n${FILES}` });
  site.write({ "secret.xml": "<a/>", "about.xml": "<a/>" });
  expect((await site.get("/secret")).status).toBe(403);
  const { status, headers } = await site.get("/about");
  expect([status, headers["cache-control"]]).toEqual([200, undefined]);
});

test("ctx.ip and ctx.secure follow TrustProxy", async () => {
  const show = (ctx) => void Object.assign(ctx, { body: `${ctx.ip} ${ctx.secure}` });
  const headers = { "x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https" };
  expect((await (await siteWith([show])).get("/", headers)).text).toBe("127.0.0.1 false");
  expect((await (await siteWith([show], { main: "TrustProxy loopback" })).get("/", headers)).text).toBe(
    "192.0.2.1 true",
  );
});

describe("request.mayGet", () => {
  const AskClass = {
    create: () => async (request) => {
      if (request.path !== "/ask") return "CONTINUE";
      request.response.body = String(await request.mayGet(request.queryArgument("path")));
      return "COMPLETED";
    },
  };
  const GUARDED = 'Condition="&and(&regexp(/staff/*,$U),&not(&header(X-Staff)))"';

  test.each([
    ["a check", `CheckAccess StatusCode StatusCode=403 ${GUARDED}`, []],
    ["a login page in the Handle phase", `Handle SendPi3Expression Pi3Expression=login ${GUARDED}`, []],
    ["an internal redirect", `CheckPath Redirect To=/sorry.txt Internal=Yes ${GUARDED}`, []],
    ["ABORT", `Init ReturnCode ReturnCode=ABORT ${GUARDED}`, []],
    ["middleware", "", [staffOnly]],
    ["middleware that acts on the way out", "", [(ctx, next) => next().then(() => staffOnly(ctx, () => {}))]],
  ])("obeys %s", async (_, guard, middleware) => {
    const site = await siteWith(middleware, { lines: `${guard}\nHandle Ask\n${FILES}`, plugins: [{ AskClass }] });
    const refused = await site.send("/ask?path=/staff/a.txt", { method: "POST", body: "x" });
    const dependence = guard ? { vary: "X-Staff" } : { "cache-control": "private" };
    expect(refused).toMatchObject({ text: "false", headers: dependence });
    expect((await site.get("/ask?path=/staff/a.txt", { "x-staff": "1" })).text).toBe("true");
    expect((await site.get("/ask?path=/none")).text).toBe("false");
    await expect.poll(site.logged).toBe("/ask 200 5\n/ask 200 4\n/ask 200 5\n");
    expect(site.errors).toEqual([]);
  });
});
