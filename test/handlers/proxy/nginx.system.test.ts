import { expect, test } from "vitest";
import { mockDevice, okAnswer, rawAnswer } from "../../support/mock-device.js";
import { startNginx } from "../../support/nginx.js";
import { configWith, object, send, startSite } from "../../support/site.js";
import { FORM, says } from "../../support/xslt-site.js";
import { AWKWARD_ANSWERS } from "./awkward-answers.js";

/** Both servers in front of one device, with the lines that mean the same to each. It gives their URLs. */
async function sideBySide(answer, directives = "", proxy = "") {
  const { url } = await mockDevice(answer);
  const objects =
    object("Up", "ProxyClass", `Upstream ${url}\n${proxy}`) +
    object("Pages", "XSLTClass", "Source Up\nDefaultStylesheet page.xsl");
  const site = await startSite({
    "page.xsl": says("page {.}"),
    "site.pi3": configWith("Handle Pages", { more: objects }),
  });
  const location = `location /shop/ { proxy_pass ${url}/; proxy_http_version 1.1; xslt_stylesheet page.xsl; ${directives} }`;
  return { pixsl: site.url, nginx: await startNginx(site, [location]) };
}

const outcomeOf = (url, path, options) =>
  send(url, path, options).then(
    ({ status, text }) => (status === 200 ? text : status),
    () => "cut off",
  );

/** By version 1.22. */
const REFUSED_BY_NGINX = [
  "a folded header",
  "a line that is no header",
  "a space before the colon",
  "100 Continue first",
  "deflate",
  "raw deflate",
];

test("pixsl reads every awkward answer that nginx reads, and more", async () => {
  const ways = Object.entries(AWKWARD_ANSWERS);
  const answer = (socket, { path }) => socket.end(ways[path.slice(1)][1]("<d>up</d>"));
  const { pixsl, nginx } = await sideBySide(answer, "", "StripPrefix /shop");
  const refused = [];
  for (const [i, [name]] of ways.entries()) {
    expect.soft(await outcomeOf(pixsl, `/shop/${i}`), name).toBe("page up");
    if ((await outcomeOf(nginx, `/shop/${i}`)) !== "page up") refused.push(name);
  }
  expect(refused).toEqual(REFUSED_BY_NGINX);
});

test("both give the same status for a device that fails", async () => {
  const failures = {
    "/closes": (socket) => socket.destroy(),
    "/cut": (socket) => socket.end("HTTP/1.1 200 OK\r\nA"),
    "/silent"() {},
  };
  const answer = (socket, { path }) => failures[path](socket);
  const servers = await sideBySide(answer, "proxy_read_timeout 500ms;", "StripPrefix /shop\nTimeout 0.5");
  for (const url of Object.values(servers)) {
    const statuses = await Promise.all(Object.keys(failures).map((path) => outcomeOf(url, `/shop${path}`)));
    expect(statuses).toEqual([502, 502, 504]);
  }
});

test("a device that compares letter for letter gets the same lines from both", async () => {
  const wanted = /^(?:Host|Content-Length|Content-Type|Cookie|X-Key|SOAPAction): /;
  const answer = (socket, { head }) =>
    socket.end(
      okAnswer(
        `<d>${head
          .split("\r\n")
          .filter((line) => wanted.test(line))
          .sort()}</d>`,
      ),
    );
  const servers = await sideBySide(
    answer,
    'proxy_set_header Host $http_host; proxy_set_header Cookie ""; proxy_set_header X-Key $arg_k;',
    'StripPrefix /shop\nPreserveHost Yes\nRequestHeader "Cookie:"\nRequestHeader "X-Key: &query(k)"',
  );
  const headers = { ...FORM, Host: "site.test", Cookie: "a=1", SOAPAction: "go", "Transfer-Encoding": "chunked" };
  for (const url of Object.values(servers)) {
    expect(await outcomeOf(url, "/shop/?k=7", { method: "POST", headers, body: "vol=3" })).toBe(
      `page Content-Length: 5,Content-Type: ${FORM["Content-Type"]},Host: site.test,SOAPAction: go,X-Key: 7`,
    );
  }
});

test("both put the prefix back in a redirect and a cookie", async () => {
  const answer = (socket) =>
    socket.end(
      rawAnswer([
        "HTTP/1.1 302 Found",
        `Location: http://127.0.0.1:${socket.localPort}/login`,
        "Set-Cookie: a=1; Path=/cart",
      ]),
    );
  const servers = await sideBySide(answer, "proxy_cookie_path / /shop/; absolute_redirect off;", "StripPrefix /shop");
  for (const url of Object.values(servers)) {
    const { headers } = await send(url, "/shop/cart");
    expect(headers).toMatchObject({ location: "/shop/login", "set-cookie": ["a=1; Path=/shop/cart"] });
  }
});
