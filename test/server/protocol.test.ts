import { once } from "node:events";
import { utimesSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { ClusterMetrics } from "../../dist/server/cluster/metrics.js";
import { open } from "../support/connection.js";
import { until } from "../support/daemon.js";
import { configWith, refusalOf, startSite } from "../support/site.js";

const FILES = "Mapping PathMapper To=.\nHandle SendFile";

/** A site whose one handler gives the response these fields. */
function siteAnswering(describeResponse, main = "") {
  const handle = async (request) => Object.assign(request.response, await describeResponse(request)) && "COMPLETED";
  const config = configWith("Handle Own", { main });
  return startSite({ "site.pi3": config }, { plugins: [{ OwnClass: { create: () => handle } }] });
}
const echo = async (request) => (request.path === "/refuse" ? { status: 413 } : { body: await text(request.body) });

test("two Host lines get 400", async () => {
  const connection = open(await siteAnswering(echo));
  connection.socket.write("GET / HTTP/1.1\r\nHost: a\r\nhOST: a\r\n\r\n");
  await connection.closed;
  expect(connection.received).toMatch(/^HTTP\/1.1 400/);
});

test("100 Continue goes only to a client whose body is read", async () => {
  const site = await siteAnswering(echo);
  const [refused, invited] = ["/refuse", "/"].map((path) => {
    const connection = open(site);
    connection.socket.write(`POST ${path} HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 4\r\n\r\n`);
    return connection;
  });
  await refused.closed;
  expect(refused.received).toMatch(/^HTTP\/1.1 413/);
  await expect.poll(() => invited.received).toBe("HTTP/1.1 100 Continue\r\n\r\n");
  invited.socket.write("body");
  await expect.poll(() => invited.received).toMatch(/200 OK.*body$/s);
});

test("the headers of a quiet stream are sent at once", async () => {
  const connection = open(await siteAnswering(() => ({ type: "text/event-stream", body: new PassThrough() })));
  connection.socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
  await expect.poll(() => connection.received).toContain("text/event-stream");
  connection.socket.destroy();
});

describe("an Upgrade header", () => {
  const HANDSHAKE = "GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n";

  test("opens a tunnel that a handler takes, until the server closes", async () => {
    const site = await siteAnswering((request) => request.isWebSocket && { status: 101, body: new PassThrough() });
    site.server.use((ctx, next) => next().then(() => ctx.set("X-Seen", "yes")));
    const connection = open(site);
    connection.socket.write(`${HANDSHAKE}early`);
    await expect.poll(() => connection.received).toMatch(/^HTTP\/1.1 101 .*Upgrade: websocket.*X-Seen.*\r\nearly$/s);
    connection.socket.write(" and late");
    await until(() => connection.received.endsWith("early and late"));
    await Promise.all([site.server.close(), connection.closed]);
    expect(site.errors).toEqual([]);
  });

  test("that nobody takes leaves a plain request, with its body and all of its answer", async () => {
    const site = await siteAnswering(echo);
    const h2c = { connection: "Upgrade", upgrade: "h2c" };
    expect((await site.send("/", { method: "POST", headers: h2c, body: "body" })).text).toBe("body");
    const big = await startSite({ "site.pi3": configWith(FILES), big: "x".repeat(3e6) });
    expect((await big.get("/big", { connection: "Upgrade", upgrade: "websocket" })).bytes).toHaveLength(3e6);
  });

  test("behind an unanswered request costs that connection alone", async () => {
    const site = await siteAnswering(echo);
    const socket = connect(Number(new URL(site.url).port), "127.0.0.1").resume();
    await once(socket.end(`GET / HTTP/1.1\r\nHost: a\r\n\r\n${HANDSHAKE}`), "close");
    expect((await site.get("/")).status).toBe(200);
  });
});

test("conditions and ranges follow RFC 9110", async () => {
  const site = await startSite({ "site.pi3": configWith(FILES), a: "0123456789", empty: "", future: "x" });
  utimesSync(join(site.folder, "a"), 784111777, 784111777);
  utimesSync(join(site.folder, "future"), 4e9, 4e9);
  const { etag, "last-modified": date } = (await site.get("/a")).headers;
  const range = "bytes=0-1";
  for (const [headers, status] of [
    [{ "if-match": `"a,b", ${etag}` }, 200],
    [{ "if-match": `W/${etag}` }, 412],
    [{ "if-none-match": `"a", W/${etag}` }, 304],
    [{ "if-modified-since": date }, 304],
    [{ "if-modified-since": "Sunday, 06-Nov-94 08:49:37 GMT" }, 304],
    [{ "if-modified-since": "Sun Nov  6 08:49:37 1994" }, 304],
    [{ "if-modified-since": "junk 9999" }, 200],
    [{ "if-unmodified-since": "junk 1" }, 200],
    [{ "if-unmodified-since": "Sun Nov  6 08:49:36 1994" }, 412],
    [{ range, "if-range": date }, 206],
    [{ range, "if-range": `W/${etag}` }, 200],
    [{ range: "bytes=10-" }, 416],
  ])
    expect((await site.get("/a", headers)).status, JSON.stringify(headers)).toBe(status);
  expect((await site.send("/a", { method: "HEAD", headers: { range } })).status).toBe(200);
  expect((await site.get("/empty", { range: "bytes=-5" })).status).toBe(200);
  expect(Date.parse((await site.get("/future")).headers["last-modified"])).toBeLessThanOrEqual(Date.now());
});

test("a list of names in Vary that is too long becomes *", async () => {
  const site = await siteAnswering(({ response }) => {
    response.headers.set("Vary", Array.from({ length: 2000 }, (_, i) => `h${i}`).join());
  });
  expect((await site.get("/")).headers.vary).toBe("*");
});

describe("ErrorDocument", () => {
  const start = (main) =>
    startSite({
      "site.pi3": configWith(FILES, { main }),
      "errors/404.de": "nicht da",
      "errors/404.": "not here",
      "errors/price$list's": "as it is",
      "errors/404.x/../other": "other",
    });

  test("may depend on the request, whose text cannot lead to another folder", async () => {
    const site = await start("ErrorDocument 404 /errors/$s.&header(X-Language)");
    const german = await site.get("/none", { "x-language": "de" });
    expect(german).toMatchObject({ status: 404, text: "nicht da", headers: { vary: "X-Language" } });
    expect((await site.get("/none")).text).toBe("not here");
    expect((await site.get("/none", { "x-language": "x/../other" })).text).toContain("Not Found");
  });

  test("is taken as it stands if it names a file, and is checked at load if not", async () => {
    expect((await (await start("ErrorDocument 404 /errors/price$list's?a=1&b=2")).get("/none")).text).toBe("as it is");
    const refusal = await refusalOf({ "site.pi3": configWith(FILES, { main: "ErrorDocument 404 /&hedaer(a)" }) });
    expect(refusal).toMatch(/^site.pi3:11: .*unknown function &hedaer/);
  });
});

test("the error log can be JSON, whatever its text holds", async () => {
  const message = 'a "b" \x85 \u2028';
  const FailClass = { create: () => (request) => request.fail(500, message) };
  const site = await startSite(
    { "site.pi3": configWith("Handle Fail") },
    { plugins: [{ FailClass }], logFormat: "json" },
  );
  await site.get("/a");
  expect(site.errors.map((line) => JSON.parse(line))).toEqual([
    { time: expect.stringMatching(/Z$/), level: "error", message, request: "GET /a HTTP/1.1" },
  ]);
});

test("the counts of a worker that fails or ends stay in the sum, and its gauges do not", async () => {
  const family = (type) => ({ name: type, type, help: "", samples: [[type, 5]] });
  const metrics = new ClusterMetrics();
  const worker = { isAnswering: true };
  metrics.add(worker, async () => (worker.isAnswering ? [family("counter"), family("gauge")] : Promise.reject()));
  expect((await metrics.gather()).flat()).toHaveLength(2);
  worker.isAnswering = false;
  expect((await metrics.gather()).flat()).toEqual([family("counter")]);
  metrics.remove(worker);
  expect((await metrics.gather()).flat()).toEqual([family("counter")]);
});
