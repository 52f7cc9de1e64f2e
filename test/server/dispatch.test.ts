import { readFileSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { PHASES } from "../../dist/handlers/core/contract.js";
import { defineHandler, HttpError, option } from "../../dist/index.js";
import { requestInProcess } from "../../dist/server/build/in-process.js";
import { readConfig } from "../../dist/server/load/config-source.js";
import { Service } from "../../dist/server/service.js";
import { configWith, makeFolder, object, startSite } from "../support/site.js";

/** A site with `Note` first in every phase, so that `seen` lists the phases that ran. */
async function watched(lines, { async = false, main = "" } = {}) {
  const seen = [];
  const NoteClass = defineHandler({
    phases: PHASES,
    create: () => (request) => {
      seen.push(request.phase);
      return async ? Promise.resolve("CONTINUE") : "CONTINUE";
    },
  });
  const config = configWith(`${PHASES.map((phase) => `${phase} Note`).join("\n")}\n${lines}`, { main });
  const site = await startSite({ "site.pi3": config }, { plugins: [{ NoteClass }] });
  const phases = () => vi.waitUntil(() => seen.at(-1) === "Destroy" && seen);
  return { ...site, phases };
}

const upTo = (phase) => PHASES.slice(0, PHASES.indexOf(phase) + 1);
const ended = (phases) => [...phases, "Log", "Destroy"];

test.each(
  [
    ["", 404, PHASES],
    ["CheckAuth ReturnCode\nCheckAuth StatusCode StatusCode=401\nHandle StatusCode StatusCode=204", 204, PHASES],
    ["CheckAuth ReturnCode ReturnCode=CONTINUE\nCheckAuth StatusCode StatusCode=401", 401, ended(upTo("CheckAuth"))],
    ["Headers Redirect To=/new", 302, ended(upTo("Headers"))],
    ["Mapping ReturnCode ReturnCode=ERROR", 500, ended(upTo("Mapping"))],
    ['CheckPath Redirect To=/b Internal=Yes Condition="&cmp($U,/)"', 404, [...upTo("CheckPath"), ...PHASES.slice(3)]],
    ["Mapping ReturnCode ReturnCode=INT_REDIRECT", 500, ended([...upTo("Mapping"), ...Array(10).fill("Mapping")])],
    ["Log ReturnCode ReturnCode=ERROR", 404, PHASES],
  ].flatMap((row) => [
    [...row, false],
    [...row, true],
  ]),
)("phases and results (%#): %j", async (lines, status, phases, async) => {
  const site = await watched(lines, { async });
  expect((await site.get("/")).status).toBe(status);
  expect(await site.phases()).toEqual(phases);
});

test("ABORT closes the connection, and Log and Destroy still run", async () => {
  const site = await watched("Init ReturnCode ReturnCode=ABORT");
  await expect(site.get("/")).rejects.toThrow("socket hang up");
  expect(await site.phases()).toEqual(ended(["Init"]));
});

test("Log and Destroy run once for an error document, and for a path that cannot be decoded", async () => {
  const site = await watched("", { main: "ErrorDocument 400 /gone" });
  expect((await site.get("/%ff")).status).toBe(400);
  expect((await site.phases()).filter((phase) => /Log|Destroy/.test(phase))).toEqual(ended([]));
});

test.each([
  ["throws", () => JSON.parse("{secret"), 500, "JSON"],
  ["rejects", () => Promise.reject("secret"), 500, "secret"],
  ["returns nothing", () => {}, 500, "the handler Faulty returned undefined"],
  ["resolves to nonsense", async () => "DONE", 500, "the handler Faulty returned 'DONE'"],
  ["sets a body that is none", (request) => Object.assign(request.response, { body: 1 }) && "COMPLETED", 500, "not 1"],
  ["sets a status that is none", (request) => Object.assign(request.response, { status: 1e4 }) && "ERROR", 500, ""],
  ["fails with an interim status", (request) => request.fail(100, "secret"), 500, "secret"],
  ["throws an HttpError", () => Promise.reject(new HttpError(409, "secret")), 409, "secret"],
])("a handler that %s costs one error", async (_, handle, status, logged) => {
  const config = configWith('Handle Faulty Condition="&query(bad)"\nHandle SendPi3Expression Pi3Expression=fine');
  const site = await startSite({ "site.pi3": config }, { plugins: [{ FaultyClass: { create: () => handle } }] });
  const answer = await site.get("/?bad=1");
  expect(answer.status).toBe(status);
  expect(answer.text).not.toContain("secret");
  expect(site.errors.join()).toContain(logged);
  expect((await site.get("/")).text).toBe("fine");
});

test("dev shows the cause on the page, as text", async () => {
  const FailClass = defineHandler({
    options: { Why: option.text("") },
    create:
      ({ Why }) =>
      (request) =>
        request.fail(500, Why),
  });
  const config = configWith("Handle Fail Why=<why>", { main: "ErrorDocument 500 /sorry" });
  const site = await startSite({ "site.pi3": config }, { dev: true, plugins: [{ FailClass }] });
  expect((await site.get("/")).text).toContain("<h1>&lt;why&gt;</h1>");
});

test("an ErrorDocument keeps the status and headers, and knows what went wrong", async () => {
  const lines = `Mapping PathMapper To=public
    CheckAuth BasicAuth UserFile=users Condition="&regexp(/private/*,$U)"
    Handle SendPi3Expression Condition="&cmp($U,/why)" Pi3Expression="$s $m &dblookup(response,string,OriginalPath)"
    Handle SendFile`;
  const main = "ErrorDocument 401 /login.html\nErrorDocument 404 /why\nErrorDocument 405 /private/a.txt";
  const site = await startSite({
    "site.pi3": configWith(lines, { main }),
    users: "",
    "public/login.html": "log in",
    "public/private/a.txt": "secret",
  });
  const challenged = await site.get("/private/a.txt", { range: "bytes=0-1", "if-none-match": "*" });
  expect(challenged).toMatchObject({
    status: 401,
    text: "log in",
    headers: { "www-authenticate": expect.stringContaining("Basic") },
  });
  expect(await site.send("/none", { method: "POST" })).toMatchObject({ status: 404, text: "404 GET /none" });

  const guarded = await site.send("/login.html", { method: "DELETE" });
  expect(guarded).toMatchObject({
    status: 405,
    text: expect.stringContaining("Method Not Allowed"),
    headers: { allow: "GET, HEAD" },
  });
  expect(guarded.headers["www-authenticate"]).toBeUndefined();
  expect(site.errors.join()).toContain("the ErrorDocument /private/a.txt cannot be served");
});

test("each database lives as long as its name says", async () => {
  const marks = ["program", "connection", "host", "request", "response"].map(
    (name) => `&dbreplace(${name},string,n,&dblookup(${name},string,n)x)`,
  );
  const site = await startSite({
    "site.pi3": configWith(`Handle SendPi3Expression Pi3Expression="${marks.join(" ")}"`),
  });
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  await site.send("/", { agent });
  expect((await site.send("/", { agent })).text).toBe("xx xx xx x x");
  expect((await site.get("/")).text).toBe("xxx x xxx x x");
});

test("the debug log indents nested handlers, with a config as Pi3Web wrote it", async () => {
  const main = `Handlers Start Default
    AddMIMEEntry "xls	application/msexcel"
    DefaultMIMEType "application/octet-stream"
    KeepOpen "On"
    ServerRoot ./../
    ServerStamp Pi3Web/2.0.0
    DefaultHost MainHost
    ErrorLogFile "Logs/error.txt"
    DebugLogFile "Logs/debug.txt"
    DebugBeforeHandler "&align(,$X)&align(,$X) |--> \\
&align($N,8) $n \\"$r\\" $s"
    DebugAfterHandler "&align(,$X)&align(,$X) |<-- &align($N,8) $R $n $d"`;
  const config =
    object("HTTPLogicObject", "HTTPDispatcherClass", main) +
    object("MainHost", "VirtualHostClass") +
    object("Start", "FlexibleHandlerClass", 'Init Debug Pi3Expression="on $o &header(A)"') +
    object("Default", "FlexibleHandlerClass", "Handle StatusCode StatusCode=204");
  const site = await startSite({ "Conf/Config.pi3": config }, { config: "Conf/Config.pi3" });
  expect((await site.get("/", { a: "b" })).headers.vary).toBeUndefined();
  expect(readFileSync(join(site.folder, "Logs/debug.txt"), "utf8")).toBe(` |--> INIT     Start "GET / HTTP/1.1" 200
   |--> INIT     Debug "GET / HTTP/1.1" 200
on MainHost b
   |<-- INIT     CONTINUE Debug true
 |<-- INIT     CONTINUE Start true
 |--> HANDLE   Default "GET / HTTP/1.1" 200
   |--> HANDLE   StatusCode "GET / HTTP/1.1" 200
   |<-- HANDLE   COMPLETED StatusCode true
 |<-- HANDLE   COMPLETED Default true
`);
});

test("a request can be run without a connection", async () => {
  const folder = makeFolder({
    "site.pi3": configWith("Mapping PathMapper To=.\nCheckPath DirectoryIndex\nHandle SendFile"),
    "index.html": "home",
  });
  const service = await Service.start(() => readConfig(join(folder, "site.pi3")), {});
  onTestFinished(() => service.close());
  const { status, headers, body, request } = await requestInProcess(service.dispatcher, "/");
  expect([status, headers.get("content-type"), String(body), request.file]).toEqual([
    200,
    "text/html",
    "home",
    join(folder, "index.html"),
  ]);
});
