import { once } from "node:events";
import { existsSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createServer } from "../../dist/index.js";
import { open } from "../support/connection.js";
import { until } from "../support/daemon.js";
import { configWith, makeFolder, send, startSite } from "../support/site.js";

const STYLE = '<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>';
const serve = (main, expression = "hello", files = {}) =>
  startSite({ "site.pi3": configWith(`Handle SendPi3Expression Pi3Expression="${expression}"`, { main }), ...files });

const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";

test("Keep-Alive tells the client the timeout, unless there is none", async () => {
  const ask = async (main) => (await (await serve(main)).get("/", { connection: "keep-alive" })).headers;
  expect((await ask("KeepOpenTimeout 7"))["keep-alive"]).toBe("timeout=7, max=100");
  const endless = await ask("KeepOpenTimeout -1");
  expect([endless.connection, endless["keep-alive"]]).toEqual(["keep-alive", undefined]);
});

async function siteWithBigFile(main) {
  const lines = "Mapping PathMapper To=.\nHandle SendFile\nLog ExpressionLogger File=log Pi3Expression=$b";
  const site = await startSite({ "site.pi3": configWith(lines, { main }), big: "" });
  truncateSync(join(site.folder, "big"), 500_000_000);
  return { ...site, logged: () => readFileSync(join(site.folder, "log"), "utf8").split("\n").slice(0, -1).map(Number) };
}
const GET_BIG = GET.replace("/", "/big");

test("SendTimeout cuts off a client that does not read", async () => {
  const site = await siteWithBigFile("SendTimeout 0.2");
  open(site).socket.pause().write(GET_BIG);
  await until(() => site.logged().length === 1);
  expect(site.logged()[0]).toBeLessThan(100_000_000);
});

test("a client that leaves with requests in the pipeline ends each of them", async () => {
  const site = await siteWithBigFile("");
  const { socket } = open(site);
  socket.write(GET_BIG.repeat(3));
  await once(socket, "data");
  socket.destroy();
  await until(() => site.logged().length === 3);
  expect(site.errors).toEqual([]);
});

test("a body that nobody reads does not block the connection", async () => {
  const connection = open(await serve(""));
  connection.socket.write(
    `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 1000000\r\n\r\n${"x".repeat(1_000_000)}${GET}`,
  );
  await until(() => connection.received.split("hello").length === 3);
  expect(connection.received.match(/200 OK/g)).toHaveLength(2);
});

test("close waits no longer than ShutdownTimeout, and not at all for a silent connection", async () => {
  const stuck = await siteWithBigFile("ShutdownTimeout 0.2");
  const { socket } = open(stuck);
  socket.write(GET_BIG);
  await once(socket, "data");
  socket.pause();
  await stuck.server.close();

  const site = await serve("ShutdownTimeout 1h\nHeaderTimeout 1h");
  const silent = open(site);
  await site.get("/");
  await Promise.all([site.server.close(), silent.closed]);
  await expect(site.get("/")).rejects.toThrow("ECONNREFUSED");
});

test("ServerStamp is the Server header, of errors too", async () => {
  expect((await (await serve("ServerStamp Pi3Web/2.0.0")).get("/%ff")).headers.server).toBe("Pi3Web/2.0.0");
  expect((await (await serve('ServerStamp ""')).get("/")).headers.server).toBeUndefined();
});

test.each([
  ["", "127.0.0.1 off direct"],
  ["TrustProxy 10.0.0.0/8", "127.0.0.1 off direct"],
  ["TrustProxy loopback", "10.0.0.1 on public"],
  ["TrustProxy 127.0.0.1 10.0.0.0/8", "203.0.113.9 on public"],
  ["TrustProxy Yes", "198.51.100.1 on public"],
])("X-Forwarded- headers with %j", async (main, text) => {
  const headers = {
    host: "direct",
    "x-forwarded-for": "198.51.100.1, 203.0.113.9, 10.0.0.1",
    "x-forwarded-proto": "https",
    "x-forwarded-host": "public",
  };
  expect((await (await serve(main, "$A $g $v")).get("/", headers)).text).toBe(text);
});

test("Listen says where to listen", async () => {
  const folder = makeFolder({
    "site.pi3": configWith("Handle SendPi3Expression Pi3Expression=$l", { main: "Listen localhost:0" }),
  });
  const server = await createServer(join(folder, "site.pi3"));
  onTestFinished(() => server.close());
  const url = await server.listen();
  expect(url).toMatch(/^http:\/\/localhost:\d+\/$/);
  expect((await send(url, "/")).text).toMatch(/^(127\.0\.0\.1|::1)$/);
});

test("StatusPath gives health and metrics, which outlive a reload and can be guarded", async () => {
  const lines =
    'Mapping PathMapper To=.\nCheckAccess StatusCode StatusCode=403 Condition="&query(stranger)"\nHandle XSLT DefaultStylesheet=a.xsl';
  const site = await startSite({
    "site.pi3": configWith(lines, { main: "StatusPath /status" }),
    "a.xml": "<a/>",
    "a.xsl": STYLE,
  });
  expect(await site.get("/status/health")).toMatchObject({ status: 200, text: "ok\n" });
  expect([(await site.get("/status?stranger=1")).status, (await site.get("/statusx")).status]).toEqual([403, 404]);
  await site.get("/a.xml");
  await site.server.reload();
  const { text, headers } = await site.get("/status");
  expect(headers["content-type"]).toContain("text/plain; version=0.0.4");
  for (const line of [
    'requests_total{status="200"} 2',
    'requests_total{status="404"} 1',
    "request_duration_seconds_count 4",
  ]) {
    expect(text).toContain(`pixsl_${line}\n`);
  }
  expect(text).toMatch(/^pixsl_transform\w+_count 1$/m);
  expect(text).toMatch(/^pixsl_\w*cache\w+/m);
});

test("ErrorLogFile is appended to, and its folder is made", async () => {
  const site = await serve("ErrorLogFile logs/error.log");
  await site.get("/%ff");
  await site.server.reload();
  await site.get("/%00");
  expect(readFileSync(join(site.folder, "logs/error.log"), "utf8")).toMatch(
    /^\S+Z error: .*\[GET \/%ff HTTP\/1\.1\]\n.*%00.*\n$/,
  );
  expect(site.errors).toEqual([]);
});

test.runIf(existsSync("/dev/full"))("a log that cannot be written costs no request, and is reported once", async () => {
  const site = await startSite({
    "site.pi3": configWith("Init ExpressionLogger File=/dev/full\nHandle StatusCode StatusCode=204"),
  });
  expect([(await site.get("/")).status, (await site.get("/")).status]).toEqual([204, 204]);
  expect(site.errors).toEqual([expect.stringContaining("the log /dev/full cannot be written: ENOSPC")]);
});
