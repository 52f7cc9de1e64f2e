import { once } from "node:events";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { wholeOrStream } from "../../../engine/resources/network/http-body.js";
import { mockDevice, okAnswer, rawAnswer } from "../../support/mock-device.js";
import { FORM, linked, says, serveXslt } from "../../support/xslt-site.js";
import { AWKWARD_ANSWERS } from "./awkward-answers.js";

async function behind(answer, proxy = "", lines = "") {
  const device = await mockDevice(answer);
  return { device, site: await serveXslt(`Source Proxy Upstream="${device.url}" ${proxy}\n${lines}`, {}) };
}

test("documents and their stylesheets are read however a device sends them", async () => {
  const ways = Object.entries(AWKWARD_ANSWERS);
  const { site } = await behind((socket, { path }) => {
    const [, way, name] = path.split("/");
    socket.end(ways[way][1](name === "doc" ? linked("a.xsl", "<d>up</d>") : says("page {.}")));
  });
  for (const [i, [name]] of ways.entries()) expect(await site.text(`/${i}/doc`), name).toBe("page up");
});

test("an answer with no type is XML if it starts as XML does, unless it forbids sniffing", async () => {
  const document = `<?xml version="1.0"?>${linked("a.xsl", "<d>up</d>")}`;
  const bodies = {
    "/doc": document,
    "/nosniff": document,
    "/a.xsl": says("page {.}"),
    "/text": "plain old text",
    "/ok": "OK",
  };
  const { site } = await behind((socket, { path }) => {
    const headers = path === "/nosniff" ? ["X-Content-Type-Options: nosniff"] : [];
    socket.end(rawAnswer(["HTTP/1.0 200 OK", `Content-Length: ${bodies[path].length}`, ...headers], bodies[path]));
  });
  expect(await site.text("/doc")).toBe("page up");
  for (const path of ["/nosniff", "/text", "/ok"]) expect(await site.text(path)).toBe(bodies[path]);
});

test("a PHP warning before a document with no declaration is skipped under Recover", async () => {
  const document = `<br />\n<b>Notice</b>:  late<br />\n${linked("a.xsl", "<d>up</d>")}`;
  const answer = (socket, { path }) => socket.end(okAnswer(path === "/doc" ? document : says("page {.}")));
  const { site } = await behind(answer, "", "Options Recover");
  expect(await site.text("/doc")).toBe("page up");
});

test("the log says when an https: upstream speaks plain HTTP", async () => {
  const { url, sockets } = await mockDevice(() => {});
  const site = await serveXslt(`Source Proxy Upstream="${url.replace("http:", "https:")}"`, {});
  const asking = site.get("/");
  await expect.poll(() => sockets.length).toBe(1);
  sockets[0].write("HTTP/1.1 400 Bad Request\r\n\r\n");
  expect((await asking).status).toBe(502);
  expect(await site.logged(/failed/)).toContain("does not speak TLS");
});

test("a body is not lost if its last chunk makes it too long to keep", async () => {
  const body = new Readable({ read() {} });
  body.push("abcdef");
  body.push(null);
  const stream = await wholeOrStream(
    body,
    (size) => size > 3,
    async () => {},
  );
  expect(await text(stream)).toBe("abcdef");
});

test("a head may come a byte at a time", async () => {
  const { site } = await behind(async (socket) => {
    for (const byte of `HTTP/1.1 100 Continue\n\n${okAnswer("<d/>", "Content-Length: 4")}`) {
      await nextTurn(socket.write(byte));
    }
  });
  expect(await site.text("/")).toBe("<d/>");
});

test("header names have their usual capitals, or the visitor's, and a short body has a length", async () => {
  const { site, device } = await behind((socket) => socket.end(okAnswer("<d/>")));
  const headers = { "content-type": "text/xml", soapaction: "a", "X-CSRF-tOKEN": "b", "transfer-encoding": "chunked" };
  await site.post("/", "<a/>", headers);
  const lines = device.requests[0].head.split("\r\n");
  for (const line of ["Content-Type: text/xml", "SOAPAction: a", "X-CSRF-tOKEN: b", "Content-Length: 4"]) {
    expect(lines).toContain(line);
  }
  expect(device.requests[0].head).not.toMatch(/transfer-encoding/i);
});

test("a redirect's bytes beyond ASCII are escaped once", async () => {
  const redirect = (location) => rawAnswer(["HTTP/1.1 302 Found", `Location: ${location}`, "Content-Length: 0"]);
  const { site } = await behind((socket, { path }) => {
    if (path === "/doc") socket.end(okAnswer(linked("/utf8")));
    else if (path === "/caf%C3%A9") socket.end(okAnswer(says("found")));
    else socket.end(redirect(path === "/utf8" ? "/caf\xc3\xa9" : "http://other.test/caf\xe9"));
  });
  expect((await site.get("/utf8")).headers.location).toBe("/caf%C3%A9");
  expect((await site.get("/latin1")).headers.location).toBe("http://other.test/caf%E9");
  expect(await site.text("/doc")).toBe("found");
});

test.each(["GET", "HEAD"])("a file name keeps its bytes in the answer to %s, and adds no header", async (method) => {
  const names = [Buffer.from("ačĊX-Added: 1 报告.pdf").toString("latin1"), "caf\xe9.pdf"];
  const { site } = await behind((socket, { path }) => {
    const [, name, type, framing, body] = path.split("/");
    const lines = [`Content-Type: application/${type}`, `Content-Disposition: inline; filename=${names[name]}`];
    socket.end(rawAnswer(["HTTP/1.1 200 OK", `${framing}: ${body.length}`, ...lines], body));
  });
  for (const [i, name] of names.entries()) {
    for (const way of ["xml/Content-Length/abc", "pdf/Content-Length/abc", "pdf/X-None/abc", "xml/Content-Length/"]) {
      const { headers } = await site.send(method, `/${i}/${way}`);
      expect(headers["content-disposition"], way).toBe(`inline; filename=${name}`);
    }
  }
});

test("the log names the upstream when an answer that streams through is cut off", async () => {
  const { site, device } = await behind((socket) =>
    socket.end(rawAnswer(["HTTP/1.1 200 OK", "Content-Type: image/png", "Content-Length: 999"], "abc")),
  );
  await expect(site.get("/a.png")).rejects.toThrow();
  expect(await site.logged(/failed/)).toContain(
    `${device.url} failed: it closed the connection before its answer was complete [GET /a.png`,
  );
});

describe("a kept connection", () => {
  test("that turns out closed gets a GET or a PUT again, but not a POST", async () => {
    const { site, device } = await behind((socket, { count }) =>
      count > 1 ? socket.destroy() : socket.write(okAnswer("<d/>")),
    );
    for (const [method, status, times] of [
      ["GET", 200, 2],
      ["PUT", 200, 2],
      ["POST", 502, 1],
    ]) {
      await site.get("/first");
      expect((await site.send(method, "/second", FORM, method === "GET" ? undefined : "a=1")).status).toBe(status);
      expect(device.requests.filter((seen) => seen.method === method && seen.path === "/second")).toHaveLength(times);
    }
  });

  test("is used again only after a regular answer", async () => {
    const { site, device } = await behind((socket, { path }) =>
      socket.write(path === "/odd" ? okAnswer("<d/>", "Content-Length: 4") : okAnswer("<d/>")),
    );
    for (const path of ["/plain", "/odd", "/plain", "/plain"]) await site.get(path);
    expect(device.requests.map(({ count }) => count)).toEqual([1, 2, 1, 2]);
  });

  test.each([
    ["HTTP/1.1 200 OK", "Connection: close", 1],
    ["HTTP/1.1 200 OK", "Keep-Alive: timeout=1", 1],
    ["HTTP/1.1 200 OK", "Keep-Alive: timeout=15", 2],
    ["HTTP/1.0 200 OK", "Server: box", 1],
    ["HTTP/1.0 200 OK", "Connection: Keep-Alive", 2],
  ])("after %s with %s serves %i requests", async (status, header, count) => {
    const { site, device } = await behind((socket) => socket.write(rawAnswer([status, header, "Content-Length: 0"])));
    for (const path of ["/1", "/2"]) await site.get(path);
    expect(device.requests[1].count).toBe(count);
  });

  test("outlasts a 304 and a redirect", async () => {
    const { site, device } = await behind((socket, { path }) =>
      socket.write(rawAnswer([`HTTP/1.1 ${path.slice(1, 4)} Other`, "Content-Length: 0"])),
    );
    for (const path of ["/304.css", "/302", "/304.css"]) await site.get(path);
    expect(device.requests.map(({ count }) => count)).toEqual([1, 2, 3]);
  });

  test.each(["with", "after"])("never gives the next visitor an answer that came unasked %s the last", async (when) => {
    const unasked = okAnswer("<stray/>");
    const { site, device } = await behind((socket, { path }) =>
      socket.write(okAnswer(`<d>${path}</d>`) + (when === "with" && path === "/1" ? unasked : "")),
    );
    expect(await site.text("/1")).toBe("<d>/1</d>");
    const [socket] = device.sockets;
    if (when === "after") await Promise.all([once(socket, "close"), socket.write(unasked)]);
    expect(await site.text("/2")).toBe("<d>/2</d>");
  });
});

test("a body in small chunks arrives whole", async () => {
  const body = linked("a.xsl", `<d>${"x".repeat(5000)}</d>`).replace(/./g, "1\r\n$&\r\n");
  const head = ["HTTP/1.1 200 OK", "Content-Type: text/xml", "Transfer-Encoding: chunked"];
  const { site } = await behind((socket, { path }) =>
    socket.end(path === "/doc" ? rawAnswer(head, `${body}0\r\n\r\n`) : okAnswer(says("{string-length()}"))),
  );
  expect(await site.text("/doc")).toBe("5000");
});

/** Writes the text again and again, until the other side leaves. */
async function forever(socket, start, text) {
  for (socket.write(start); !socket.destroyed; )
    await new Promise((written) => socket.write(text, written)).then(nextTurn);
}

test("what is not a usable answer is 502 or 504, with the address and the cause in the log", async () => {
  const xml = "HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n";
  const chunked = `${xml}Transfer-Encoding: chunked\r\n\r\n`;
  const cases = [
    [(socket) => socket.write("SSH-2.0-box\r\n"), 502, "is not valid HTTP"],
    [(socket) => socket.write("HTTP/1.1 099 Odd\r\n\r\n"), 502, "is not valid HTTP"],
    [
      (socket) => socket.write("HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: x\r\n\r\n"),
      502,
      "not asked for",
    ],
    [(socket) => socket.write(okAnswer("<d/>", "Content-Length: 3")), 502, "two values of Content-Length"],
    [(socket) => socket.write(`${xml}Content-Length: -1\r\n\r\n`), 502, "not a number"],
    [(socket) => socket.write(`${chunked}zz\r\n`), 502, "a chunk has no size"],
    [(socket) => socket.write(`${chunked}1\r\n<d/>\r\n`), 502, "a chunk is longer"],
    [(socket) => socket.end(`${chunked}4\r\n<d/>\r\n`), 502, "closed the connection"],
    [(socket) => forever(socket, `${chunked}0\r\n`, "X: y\r\n".repeat(500)), 502, "headers are longer than"],
    [(socket) => socket.end(`${xml}Content-Le`), 502, "closed the connection"],
    [(socket) => socket.end(`${xml}Content-Length: 99\r\n\r\n<d>`), 502, "closed the connection"],
    [(socket) => socket.end(okAnswer("<d/>", "Content-Encoding: gzip")), 502, "cannot be decompressed"],
    [(socket) => socket.end(okAnswer("<d/>", "Content-Encoding: zstd")), 502, "unknown content encoding"],
    [(socket) => forever(socket, xml, "X: y\r\n".repeat(500)), 502, "headers are longer than"],
    [(socket) => forever(socket, `${xml}\r\n${linked("a.xsl", "<d>")}`, "x".repeat(9999)), 502, "MaxDocumentSize"],
    [(socket) => forever(socket, "", "HTTP/1.1 102 Processing\r\n\r\n"), 504, "within Timeout"],
    [(socket) => socket.write(xml), 504, "within Timeout"],
  ];
  const device = await mockDevice((socket, { path }) => cases[path.slice(1)][0](socket));
  const siteWith = (timeout) =>
    serveXslt(`Source Proxy Upstream="${device.url}" Timeout=${timeout}\nMaxDocumentSize 100k`, {});
  const sites = { 502: await siteWith(30), 504: await siteWith(0.05) };
  for (const [i, [, status, cause]] of cases.entries()) {
    expect((await sites[status].get(`/${i}`)).status, cause).toBe(status);
    await sites[status].logged(new RegExp(`${device.url}/${i} .*${cause}`));
  }
});
