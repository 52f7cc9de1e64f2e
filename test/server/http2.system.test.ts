import { once } from "node:events";
import { readFileSync, truncateSync } from "node:fs";
import { connect, constants } from "node:http2";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import tls from "node:tls";
import helmet from "koa-helmet";
import { expect, onTestFinished, test } from "vitest";
import { certify } from "../support/certificate.js";
import { mockServer } from "../support/mock-server.js";
import { configWith, makeFolder, send, startSite } from "../support/site.js";

const STYLE = '<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:value-of select="."/></a>';
const PAGES = `Mapping PathMapper To=.
  Handle SendPi3Expression Condition="&cmp($U,/who)" Pi3Expression="$g $v $H &dbreplace(connection,string,n,&dblookup(connection,string,n)x)"
  Handle XSLT Condition="&regexp(*.xml,$f)" DefaultStylesheet=a.xsl MaxBodySize=1k
  Handle SendFile`;
const FORM = { ":method": "POST", "content-type": "application/x-www-form-urlencoded" };

const keys = {};
function makeKeys() {
  const folder = makeFolder();
  Object.assign(keys, { "cert.pem": certify(folder, 2048), "key.pem": readFileSync(join(folder, "key.pem")) });
}

async function start(main = "", lines = PAGES) {
  if (!keys["cert.pem"]) makeKeys();
  const ca = keys["cert.pem"];
  const config = configWith(`${lines}\nLog ExpressionLogger File=log Pi3Expression="$U $s"`, {
    main: `TLSCertificate cert.pem\nTLSKey key.pem\n${main}`,
  });
  const site = await startSite({ "site.pi3": config, "a.xml": "<a>page</a>", "a.xsl": STYLE, big: "", ...keys });
  truncateSync(join(site.folder, "big"), 500_000_000);
  const session = connect(site.url, { ca }).on("error", () => {});
  onTestFinished(() => session.destroy());
  const closed = new Promise((resolve) => session.once("close", resolve));
  const begin = (path, headers = {}) => session.request({ ":path": path, ...headers }).on("error", () => {});
  async function ask(path, headers?, body?) {
    const stream = begin(path, headers);
    if (body !== undefined) stream.end(body);
    const [answer] = await once(stream, "response");
    return { status: answer[":status"], headers: answer, text: await text(stream) };
  }
  return { ...site, ca, session, closed, begin, ask, logged: () => readFileSync(join(site.folder, "log"), "utf8") };
}

test("pages, forms and errors go over HTTP/2, through middleware, beside HTTP/1.1", async () => {
  const site = await start();
  site.server.use(helmet());
  const page = await site.ask("/a.xml");
  expect(page).toMatchObject({ status: 200, headers: { server: "pixsl", "x-frame-options": "SAMEORIGIN" } });
  expect((await site.ask("/a.xml", { "if-none-match": page.headers.etag })).status).toBe(304);
  expect((await site.ask("/big", { ":method": "HEAD" })).headers["content-length"]).toBe("500000000");
  expect((await site.ask("/a.xml", FORM, "name=posted")).text).toContain("posted");
  expect((await site.ask("/a.xml", FORM, `name=${"x".repeat(2000)}`)).status).toBe(413);
  await site.ask("/who");
  expect((await site.ask("/who", { ":authority": "example.org" })).text).toBe("on example.org HTTP/2.0 xx");
  expect((await send(site.url, "/who", { ca: site.ca })).text).toBe("on 127.0.0.1 HTTP/1.1 x");
  expect(site.session.remoteSettings).toMatchObject({ maxConcurrentStreams: 100, maxHeaderListSize: 16384 });
  await expect.poll(() => site.logged().match(/\d+$/gm).join()).toBe("200,304,200,200,413,200,200,200");
});

test("one connection carries more requests than KeepOpenCount, and more than may be open at once", async () => {
  const site = await start();
  await once(site.session, "remoteSettings");
  const answers = await Promise.all(Array.from({ length: 300 }, () => site.ask("/a.xsl")));
  expect(answers.filter(({ text }) => text === STYLE)).toHaveLength(300);
});

test("Proxy passes on a body that has no length, and an answer with repeated headers", async () => {
  const upstream = await mockServer(async (request, response) => {
    const headers = ["Age", "1", "Age", "2", "Set-Cookie", "a=1", "Set-Cookie", "b=2"];
    response.writeHead(200, headers).end(await text(request));
  });
  const site = await start("", `Handle Proxy Upstream=${upstream.url}`);
  const answer = await site.ask("/", { ...FORM, cookie: ["c=1", "d=2"] }, "body");
  expect(answer).toMatchObject({ text: "body", headers: { "set-cookie": ["a=1", "b=2"] } });
  expect(upstream.requests[0].headers.cookie).toBe("c=1; d=2");
});

test("a body that the client cuts short is not taken for a whole one", async () => {
  const site = await start();
  const stream = site.begin("/a.xml", { ...FORM, expect: "100-continue" });
  await once(stream, "continue");
  await new Promise((sent) => stream.write("name=part", sent));
  stream.destroy(new Error("leaving"));
  await expect.poll(site.logged).toMatch(/^\/a.xml 4\d\d\n$/);
});

test("RequestTimeout and SendTimeout end one stream, and the connection goes on", async () => {
  const site = await start("RequestTimeout 0.3\nSendTimeout 0.3");
  const slowSender = site.begin("/a.xml", FORM);
  slowSender.write("name=part");
  expect((await once(slowSender.resume(), "response"))[0][":status"]).toBe(408);
  site.begin("/big").pause();
  await expect.poll(site.logged).toBe("/a.xml 408\n/big 200\n");
  expect((await site.ask("/a.xml")).status).toBe(200);
});

test("HeaderTimeout ends a connection whose headers never end", async () => {
  const site = await start("HeaderTimeout 0.5");
  const socket = tls.connect(Number(new URL(site.url).port), "127.0.0.1", { ca: site.ca, ALPNProtocols: ["h2"] });
  const emptySettings = [0, 0, 0, 4, 0, 0, 0, 0, 0];
  const unfinishedHeaders = [0, 0, 1, 1, 0, 0, 0, 0, 1, 0x82];
  socket.write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
  socket.write(Buffer.from([...emptySettings, ...unfinishedHeaders]));
  await once(socket.resume(), "close");
  expect(socket.alpnProtocol).toBe("h2");
});

test.each(["KeepOpenTimeout 1", "KeepOpen Off\nKeepOpenTimeout -1"])("%j ends the connection", async (main) => {
  const site = await start(main);
  const goodbye = once(site.session, "goaway");
  expect((await site.ask("/a.xml")).status).toBe(200);
  expect((await goodbye)[0]).toBe(constants.NGHTTP2_NO_ERROR);
});

test("close lets an open stream finish, and then ends the connection", async () => {
  const site = await start("KeepOpenTimeout -1\nShutdownTimeout 1h");
  const stream = site.begin("/a.xml", { ...FORM, expect: "100-continue" });
  await once(stream, "continue");
  const closing = site.server.close();
  await once(site.session, "goaway");
  expect(await text(stream.end("name=late"))).toContain("late");
  await Promise.all([closing, site.closed]);
});
