import { afterEach, expect, test, vi } from "vitest";
import { configWith, object, refusalOf, startSite } from "../support/site.js";
import { says, serveWith } from "../support/xslt-site.js";

afterEach(() => vi.unstubAllEnvs());

test("&env fills in paths, numbers, lists, names of objects and includes", async () => {
  const variables = { ROOT: "my site", STATUS: "410", INDEXES: "none.txt first.txt", SENDER: "SendFile", MORE: "more" };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const lines = `Mapping PathMapper To="&env(ROOT)/public"
    CheckPath DirectoryIndex IndexFile=&env(INDEXES)
    Handle &env(SENDER)
    Handle Gone`;
  const site = await startSite({
    "site.pi3": configWith(lines, { main: "ServerStamp &env(UNSET_STAMP,mine)", more: "include &env(MORE).pi3" }),
    "more.pi3": object("Gone", "StatusCodeClass", "StatusCode &env(STATUS)"),
    "my site/public/first.txt": "first",
  });
  expect(await site.get("/")).toMatchObject({ text: "first", headers: { server: "mine" } });
  expect((await site.get("/other")).status).toBe(410);
});

test("a variable that is not set stops the start, with its line", async () => {
  expect(await refusalOf({ "site.pi3": configWith("Mapping PathMapper To=&env(UNSET_ROOT)") })).toMatch(
    /^site\.pi3:4: the environment variable UNSET_ROOT is not set/,
  );
});

test("in an expression, a variable may be unset, and its value is never evaluated", async () => {
  vi.stubEnv("PRICE", "$U it's");
  const site = await serveWith(says("{$v}", "v"), 'Variable "v=&env(PRICE)|&env(UNSET_PRICE)|&env(UNSET_PRICE,free)"');
  expect(await site.text("/doc.xml")).toBe("$U it's||free");
});
