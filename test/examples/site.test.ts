import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createServer } from "../../dist/index.js";
import { send } from "../support/site.js";

const CONFIGS = ["site.pi3", "site.yaml"].map((name) =>
  fileURLToPath(new URL(`../../examples/site/${name}`, import.meta.url)),
);
const CLIENTS = {
  modern: { "user-agent": "Mozilla/5.0 Firefox/140.0", accept: "text/html,*/*;q=0.8" },
  text: { "user-agent": "Lynx/2.9.0", accept: "text/html, text/plain" },
  wap: { "user-agent": "Nokia7110/1.0", accept: "text/vnd.wap.wml, image/vnd.wap.wbmp" },
  program: { "user-agent": "curl/8.0", accept: "*/*" },
};
const PATHS = ["/", "/?view=text", "/sky/orion", "/feed.xml", "/request?a=1", "/report.xml", "/site.css", "/no"];
const REPORT = { place: `Zoë's "roof" $5`, figure: "Orion", stars: "7" };

const errors = [];
let servers = [];
let urls = [];

beforeAll(async () => {
  // The access log.
  vi.spyOn(process.stdout, "write").mockReturnValue(true);
  servers = await Promise.all(CONFIGS.map((config) => createServer(config, { onLog: (line) => errors.push(line) })));
  urls = await Promise.all(servers.map((server) => server.listen({ port: 0 })));
});

afterAll(async () => {
  await Promise.all(servers.map((server) => server.close()));
  vi.restoreAllMocks();
  expect(errors).toEqual([]);
});

const get = (path, client, url = urls[0]) => send(url, path, { headers: CLIENTS[client] });
const post = (fields, client = "modern", url = urls[0]) =>
  send(url, "/report", {
    method: "POST",
    headers: { ...CLIENTS[client], "content-type": "application/x-www-form-urlencoded" },
    body: String(new URLSearchParams(fields)),
  });

test.each(Object.keys(CLIENTS))("both configs give a %s client the same responses", async (client) => {
  async function responsesOf(url) {
    const gets = PATHS.map((path) => get(path, client, url));
    const responses = await Promise.all([...gets, post(REPORT, client, url), post({}, client, url)]);
    return responses.map(({ status, headers: { date, ...headers }, text }) => ({ status, headers, text }));
  }
  const [pi3, yaml] = await Promise.all(urls.map(responsesOf));
  expect(pi3.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 200, 200, 404, 200, 422]);
  expect(yaml).toEqual(pi3);
});

test.each(["/", "/sky/orion.xml", "/feed.xml"])("%s has a look for each kind of browser", async (path) => {
  const [modern, text, wap] = await Promise.all(["modern", "text", "wap"].map((client) => get(path, client)));
  expect(modern.text).toContain("/site.css");
  expect(text.text).toContain("<h1>");
  expect(text.text).not.toMatch(/<svg|\.css/);
  expect(wap.headers["content-type"]).toBe("text/vnd.wap.wml; charset=utf-8");
  expect(wap.text).toContain("<wml><card");
  for (const { text } of [modern, wap]) expect(text).toContain("Orion");
});

test("a feed reader gets an Atom feed of the constellations, newest first", async () => {
  const { text } = await get("/feed.xml", "program");
  expect(text).toContain('<feed xmlns="http://www.w3.org/2005/Atom">');
  expect(text.match(/\/sky\/[\w.]+/g)).toEqual(["/sky/orion", "/sky/cassiopeia", "/sky/cygnus"]);
});

test("the sitemap lists every page by its clean address", async () => {
  const { text } = await get("/sitemap.xml", "program");
  const paths = Array.from(text.matchAll(/<loc>(.*?)</g), ([, address]) => new URL(address).pathname);
  expect(paths).toEqual(["/", "/report", "/request", "/sky/cassiopeia", "/sky/cygnus", "/sky/orion"]);
});

test("the page of server variables shows the request, and it alone is private", async () => {
  const { text, headers } = await get("/request.xml?a=1", "text");
  for (const value of ["GET", "a=1", "127.0.0.1", "HTTP/1.1", "Lynx/2.9.0"])
    expect(text).toContain(`<td>${value}</td>`);
  expect(headers["cache-control"]).toBe("private");
  expect((await get("/", "text")).headers["cache-control"]).toBeUndefined();
});

test.each([
  [{ place: " " }, "Please answer this."],
  [{ place: "x".repeat(61) }, "at most 60 characters"],
  [{ figure: "Lyra" }, "pick one from the list"],
  ...["0", "201", "1.5", "many"].map((stars) => [{ stars }, "a whole number from 1 to 200"]),
])("the form refuses %o", async (fields, fault) => {
  const { status, text } = await post({ ...REPORT, ...fields });
  expect(status).toBe(422);
  expect(text).toContain(fault);
});

test("a dollar sign in a visitor's text starts no WML variable", async () => {
  expect((await post(REPORT, "wap")).text).toContain(`Zoë's "roof" $$5`);
});
