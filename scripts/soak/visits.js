import { deepEqual, equal, match, ok } from "node:assert/strict";
import { ROWS, STATIC_TEXT } from "./files.js";

const PAGE_FILES = ["public/page.xml", "public/page.xsl", "public/imported.xsl", "public/data.xml", "site.pi3"];
const awkward = (id) => `Zoë's "<b>" & $A ${id}`;
const form = (id) => new URLSearchParams({ a: awkward(id) });
const head = (line, more = "") => `${line} HTTP/1.1\r\nHost: localhost\r\n${more}\r\n`;

/** The page must show a current version of each of `files`, and then `rest`. */
async function checkPage(visitor, path, who, files, rest) {
  const sent = performance.now();
  const parts = (await visitor.ask(`${path}?${new URLSearchParams({ who })}`, 200)).split("|");
  deepEqual(parts.slice(files.length), [...rest, who]);
  for (const [i, name] of files.entries()) {
    const current = visitor.site.versionsSince(name, sent);
    ok(current.includes(Number(parts[i])), `it shows version ${parts[i]} of ${name}, and not ${current}`);
  }
}

async function checkFragile(visitor) {
  const sent = performance.now();
  const text = await visitor.ask("/fragile.xml");
  const states = visitor.site.fragileStatesSince(sent);
  const isRight = text === "whole" ? states.includes("whole") : /500/.test(text) && states.some((s) => s !== "whole");
  ok(isRight, `the stylesheet was ${states}, and the answer ${text.slice(0, 80)}`);
}

const echoes = (bodyOf, type) => async (visitor, id) =>
  equal(await visitor.post("/echo.xml", 200, bodyOf(id), type), awkward(id));
const gives = (path, status) => (visitor) => visitor.ask(path, status);
const refuses = (status, body, type) => (visitor) => visitor.post("/echo.xml", status, body, type);
const startsWith = (text, start) => async (visitor) => match(await visitor.sendAndLeave(text), start);
const leaves = (text) => async (visitor) => equal(await visitor.sendAndLeave(text, 50), "");

function multipart(id) {
  const data = new FormData();
  data.set("a", awkward(id));
  return data;
}

/** Each kind of visit, with its share of the requests. It throws if the answer is wrong. */
export const VISITS = {
  "cached page": [100, (visitor, id) => checkPage(visitor, "/page.xml", awkward(id % 3), PAGE_FILES, [])],
  "new page": [100, (visitor, id) => checkPage(visitor, "/page.xml", awkward(id), PAGE_FILES, [])],
  "large page": [5, (visitor, id) => checkPage(visitor, "/large.xml", awkward(id), ["public/large.xml"], [`${ROWS}`])],
  "stylesheet that comes and goes": [20, checkFragile],
  "large file": [3, async (visitor) => ok((await visitor.ask("/static.txt", 200)) === STATIC_TEXT, "it differs")],
  form: [20, echoes(form)],
  "multipart form": [10, echoes(multipart)],
  "JSON body": [10, echoes((id) => JSON.stringify([awkward(id)]), "application/json")],
  "XML body": [10, echoes((id) => `<a><![CDATA[${awkward(id)}]]></a>`, "application/xml")],
  "post to the database": [10, (visitor, id) => visitor.post("/store.xml", 200, form(id)).then(() => visitor.stored++)],
  upstream: [20, async (visitor, id) => equal(await visitor.ask(`/app/a?${id}`, 200), String(id))],
  "upstream that dies": [5, gives("/app/dies", 502)],
  "missing file": [10, (visitor, id) => visitor.ask(`/missing/${id}.xml`, 404)],
  dotfile: [5, gives("/.hidden", 404)],
  "path above the site": [5, startsWith(head("GET /%2e%2e/site.pi3"), /^HTTP\/1.1 40[04]/)],
  "malformed document": [5, gives("/malformed.xml", 500)],
  "nested entities": [1, gives("/entities.xml", 500)],
  "endless recursion": [3, gives("/deep.xml", 500)],
  "endless page": [1, (visitor, id) => visitor.ask(`/hasty/endless.xml?who=${id}`, 503)],
  "GET that writes": [2, gives("/store.xml", 403)],
  "large body": [3, refuses(413, `a=${"x".repeat(110_000)}`)],
  "many fields": [3, refuses(413, "a=1&".repeat(200), "application/x-www-form-urlencoded")],
  "malformed body": [5, refuses(400, "<a>", "application/xml")],
  "unknown body": [3, refuses(415, "a", "image/png")],
  "not HTTP": [3, startsWith("\u0001\u0002\r\n\r\n", /^HTTP\/1.1 400/)],
  "leaves while posting": [3, leaves(head("POST /echo.xml", "Content-Type: text/plain\r\nContent-Length: 99\r\n"))],
  "leaves a slow page": [1, (visitor) => visitor.sendAndLeave(head("GET /hasty/endless.xml"), 100)],
  "leaves a download": [3, startsWith(head("GET /static.txt"), /^HTTP\/1.1 200/)],
};
