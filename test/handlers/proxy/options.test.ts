import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text as readText } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { mockServer } from "../../support/mock-server.js";
import { configWith, object, refusalOf } from "../../support/site.js";
import { FORM, linked, says, serveXslt } from "../../support/xslt-site.js";
import { application, inFrontOf, XML } from "./support.js";

const redirect = (response, Location, more = {}) => response.writeHead(302, { Location, ...more }).end();

test("PreserveHost sends the visitor's Host with every request, and follows a redirect to it", async () => {
  const { site, upstream } = await inFrontOf(
    application(({ url, headers }, response) =>
      url === "/data" ? redirect(response, `http://${headers.host}/moved`) : response.end(`<d>${headers.host}</d>`),
    ),
    "PreserveHost Yes",
  );
  for (const Host of ["a.test", "b.test:8080"]) expect(await site.text("/doc", { Host })).toBe(Host);
  expect(new Set(upstream.requests.map(({ headers }) => headers.host))).toEqual(new Set(["a.test", "b.test:8080"]));
});

describe("StripPrefix", () => {
  test("takes whole segments from the path", async () => {
    const { site } = await inFrontOf(({ url }, response) => response.end(url), "StripPrefix /shop/");
    const expected = { "/shop/a%2Fb?q": "/a%2Fb?q", "/shop": "/", "/sh%6Fp/a": "/a", "/shopping": "/shopping" };
    for (const [path, seen] of Object.entries(expected)) expect(await site.text(path)).toBe(seen);
  });

  test("is put back in redirects and cookie paths", async () => {
    const { site } = await inFrontOf(
      ({ url, headers }, response) =>
        redirect(response, url === "/own" ? "/login?a" : `https://${headers.host}/login`, {
          "Set-Cookie": ["a=1; Path=/", "b=2; path=/cart"],
          Refresh: "5; url='/next'",
        }),
      "StripPrefix /shop\nPreserveHost Yes",
    );
    expect((await site.get("/shop/own")).headers).toMatchObject({
      location: "/shop/login?a",
      refresh: "5; url='/shop/next'",
      "set-cookie": ["a=1; Path=/shop", "b=2; path=/shop/cart"],
    });
    expect((await site.get("/shop/full", { Host: "a.test" })).headers.location).toBe("https://a.test/shop/login");
  });

  test("holds for stylesheets, whether or not their address has the prefix", async () => {
    const { site } = await inFrontOf(({ url }, response) => {
      if (url.startsWith("/doc")) response.writeHead(200, XML).end(linked(url.split("?")[1]));
      else response.writeHead(url === "/a.xsl" ? 200 : 404).end(says("found"));
    }, "StripPrefix /shop");
    for (const href of ["a.xsl", "/a.xsl", "/shop/a.xsl"]) expect(await site.text(`/shop/doc?${href}`)).toBe("found");
  });
});

test("RequestHeader sets and removes headers, for stylesheets and document() too", async () => {
  const { site, upstream } = await inFrontOf(
    application(({ headers }, response) => response.end(`<d>${headers["x-user"]}</d>`)),
    'RequestHeader "X-User: &query(user)"\nRequestHeader "Cookie:"',
  );
  const forged = { Cookie: "a=1", "X-User": "root", X_User: "root" };
  const page = await site.get("/doc?user=ada%0D%0AX-Admin:+1", forged);
  expect(page.headers["cache-control"]).toBeUndefined();
  for (const { headers } of upstream.requests) {
    expect(headers["x-user"]).toBe("ada  X-Admin: 1");
    expect(Object.keys(headers).filter((name) => /cookie|x_user|admin/.test(name))).toEqual([]);
  }
  expect(upstream.requests).toHaveLength(3);
  expect(await site.text("/doc?user=bob")).toBe("bob");
  expect(await site.text("/doc", forged)).toBe("undefined");
  expect((await site.send("TRACE", "/doc")).status).toBe(501);
});

test("Methods answers 405 to others, and the upstream hears nothing of them", async () => {
  const { site, upstream } = await inFrontOf((_, response) => response.end("ok"), "Methods get");
  expect(await site.send("DELETE", "/a")).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
  expect(await site.text("/a")).toBe("ok");
  expect(upstream.requests).toHaveLength(1);
});

test("OwnHost makes addresses on that host the upstream's", async () => {
  const answer = ({ url }, response) =>
    response.writeHead(200, XML).end(url === "/doc" ? linked("https://www.example.org/a.xsl") : says("own"));
  expect(await (await inFrontOf(answer, "", "OwnHost WWW.example.org")).site.text("/doc")).toBe("own");
  expect((await (await inFrontOf(answer)).site.get("/doc")).status).toBe(500);
});

describe("Credentials", () => {
  /** Checks Digest as RFC 7616 does. Each nonce is good for three requests. */
  function digestGuard(algorithm, qop, answer) {
    const hashName = algorithm.startsWith("MD5") ? "md5" : "sha256";
    const h = (...parts) => createHash(hashName).update(parts.join(":")).digest("hex");
    let served = 0;
    return (request, response) => {
      const nonce = `n${Math.floor(served / 3)}`;
      const pairs = (request.headers.authorization ?? "").matchAll(/(\w+)="?([^",]*)/g);
      const got = Object.fromEntries([...pairs].map(([, name, value]) => [name, value]));
      const secret = h("admin", "a, b", "pä:ss");
      const key = algorithm.endsWith("-sess") ? h(secret, nonce, got.cnonce) : secret;
      const right = h(key, nonce, ...(qop ? [got.nc, got.cnonce, "auth"] : []), h(request.method, request.url));
      if (got.response === right && got.opaque === "o" && got.uri === request.url) {
        served++;
        return answer(request, response);
      }
      const digest = `Digest realm="a, b", nonce="${nonce}", opaque="o", algorithm=${algorithm}${qop}`;
      response.writeHead(401, { "WWW-Authenticate": ['Basic realm="a"', digest] }).end();
    };
  }
  const echo = application(async (request, response) => response.end(`<d>${(await readText(request)).length}</d>`));
  const LOGIN = 'Credentials "admin:pä:ss"';

  test.each([
    ["MD5", ""],
    ["MD5-sess", ', qop="auth"'],
    ["SHA-256", ', qop="auth-int, auth"'],
  ])("answer Digest with %s%s, and never fall back to Basic", async (algorithm, qop) => {
    const { site, upstream } = await inFrontOf(digestGuard(algorithm, qop, echo), LOGIN);
    expect((await site.post("/save?a=b", "a=1", FORM)).text).toBe("<d>3</d>");
    expect(await site.text("/doc", { Authorization: "Basic dmlzaXRvcg==" })).toBe("0");
    expect((await site.post("/save", "a".repeat(300_000), FORM)).text).toBe("<d>300000</d>");
    expect(upstream.requests.filter(({ headers }) => headers.authorization?.startsWith("Basic"))).toEqual([]);
  });

  const basicGuard = (answer) => (request, response) =>
    request.headers.authorization === `Basic ${Buffer.from("admin:pä:ss").toString("base64")}`
      ? answer(request, response)
      : response.writeHead(401, { "WWW-Authenticate": "Basic realm=box" }).end();

  test("answer Basic, in advance once it has been asked for, and stay with their origin", async () => {
    const other = await mockServer((_, response) => response.end("<d>other</d>"));
    const { site, upstream } = await inFrontOf(
      basicGuard(application((_, response) => redirect(response, other.url))),
      `${LOGIN}\nRequestHeader "X-Key: k"`,
      `AllowNetwork ${other.url}`,
    );
    expect(await site.text("/doc")).toBe("other");
    expect(upstream.requests.map(({ url }) => url)).toEqual(["/doc", "/doc", "/a.xsl", "/data"]);
    expect(Object.keys(other.requests[0].headers).filter((name) => /authorization|x-key/.test(name))).toEqual([]);
  });

  test("that are refused give 502, and are in neither the page nor the log", async () => {
    const { site } = await inFrontOf(basicGuard(echo), 'Credentials "admin:hunter2"', "", {}, { dev: true });
    const { status, text } = await site.get("/doc");
    expect(status).toBe(502);
    expect(text + (await site.logged(/does not accept the user and password/))).not.toMatch(/hunter2|YWRtaW46/);
  });
});

test("a WebSocket passes through, after the checks that any request meets", async () => {
  const server = createServer();
  const sockets = new WebSocketServer({ server }).on("connection", (socket, { url }) => {
    socket.send(url);
    socket.on("message", (message) => socket.send(`echo ${message}`));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => sockets.close(() => server.close()));
  const site = await serveXslt(
    `Source Proxy Upstream="http://127.0.0.1:${server.address().port}" StripPrefix=/app`,
    {},
    { site: 'CheckAccess RefuseFileByMask Mask="*secret*"' },
  );
  const client = new WebSocket(`${site.url}/app/live`);
  expect(String((await once(client, "message"))[0])).toBe("/live");
  client.send("hi");
  expect(String((await once(client, "message"))[0])).toBe("echo hi");
  client.close();
  await expect.poll(() => sockets.clients.size).toBe(0);
  expect((await once(new WebSocket(`${site.url}/app/secret`), "error"))[0].message).toMatch(/403/);
});

test.each([
  ["StripPrefix shop", /StripPrefix must be a path/],
  ['RequestHeader "Bearer hunter2"', /RequestHeader must be a name(?!.*hunter2)/],
  ['RequestHeader "Content-Length: 1"', /cannot set Content-Length/],
  ['RequestHeader "X: &nosuch()"', /nosuch/],
  ["Credentials hunter2", /Credentials must be a user(?!.*hunter2)/],
  [`Credentials "admin:hunter2's"`, /: in the value: the ' at character 14 is not closed/],
  [`RequestHeader "X-Key: hunter2's"`, /: in the value: the ' at character 8 is not closed/],
  ["RequestHeader 'X-Site: shop'", /needs double quotes/],
  ["Methods GET PSOT", /Did you mean "POST"/],
  ["TrustCertificate site.pi3", /holds no certificate/],
  ["TrustCertificate gone.pem", /gone\.pem/],
])("%s stops the start, with its line", async (line, message) => {
  const proxy = object("Up", "ProxyClass", `${line}\nUpstream https://127.0.0.1:1`);
  const refusal = await refusalOf({ "site.pi3": proxy + configWith("Handle Up") });
  expect(refusal).toMatch(/^site\.pi3:4: /m);
  expect(refusal).toMatch(message);
});
