import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { configWith, object, send, startSite } from "../support/site.js";

const saying = (lines) => configWith("Handle Say", { more: object("Say", "SendPi3ExpressionClass", lines) });
const answerOf = async (files, path = "/") => (await (await startSite(files)).get(path)).text;

test.each([
  ["Key value", "Pi3Expression two words", "two words"],
  ["Key=value", "Pi3Expression=a=b", "a=b"],
  ["a key in any case", 'PI3EXPRESSION = "a"', "a"],
  ["comments", "# Pi3Expression no \\\n\t#\nPi3Expression a#b", "a#b"],
  ["quotes within quotes", 'Pi3Expression "a \\"b\\""', 'a "b"'],
  ["a continued line", "Pi3Expression a \\\n    # skipped \\\n    b\\  \n\tc", "a bc"],
  ["a line continued inside quotes", 'Pi3Expression "a \\\n    #b"', "a #b"],
  ["an escaped backslash at the end", "Pi3Expression a\\\\\nContentType text/plain", "a\\"],
])("reads %s", async (_, lines, text) => expect(await answerOf({ "site.pi3": saying(lines) })).toBe(text));

test.each(['To="Web\\Root\\" From="/"', 'From="/" To="Web\\Root\\"', "To=Web\\Root"])(
  "reads the Windows folder in %s",
  async (args) => {
    const files = { "site.pi3": configWith(`Mapping PathMapper ${args}\nHandle SendFile`), "Web/Root/a.txt": "found" };
    expect(await answerOf(files, "/a.txt")).toBe("found");
  },
);

describe.each([
  ["site.pi3", saying('Pi3Expression "“Zoë” \\\n €5"')],
  [
    "site.yaml",
    "objects:\n  Main:\n    Class: HTTPDispatcherClass\n    Handlers:\n      - SendPi3Expression: { Pi3Expression: “Zoë” €5 }\n",
  ],
])("%s as editors save it", (name, text) => {
  const windows1252 = (source) =>
    Buffer.from(source.replace("“", "\x93").replace("”", "\x94").replace("€", "\x80"), "latin1");
  test.each([
    ["CR LF", text.replaceAll("\n", "\r\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["a byte-order mark", `\ufeff${text}`],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 with no mark", Buffer.from(text, "utf16le")],
    ["UTF-8 with a comment in windows-1252", Buffer.concat([Buffer.from("# \xe9\n", "latin1"), Buffer.from(text)])],
    ["windows-1252", windows1252(text)],
  ])("%s", async (_, content) => expect(await answerOf({ [name]: content })).toBe("“Zoë” €5"));
});

test("a line that looks like another code page gets a warning", async () => {
  const site = await startSite({ "site.pi3": Buffer.from(saying("Pi3Expression \xcf\xf0\xe8\xe2\xe5\xf2"), "latin1") });
  expect(site.errors).toEqual([expect.stringContaining("site.pi3:15: this line was read as windows-1252")]);
});

test("include reads whole objects or some lines, from the including file's folder, and is never served", async () => {
  const site = await startSite({
    "site.pi3": configWith("Mapping PathMapper To=.\nHandle SendFile\nHandle Say", {
      more: 'include "parts\\say.inc"',
    }),
    "parts/say.inc": object("Say", "SendPi3ExpressionClass", "Include text.inc"),
    "parts/text.inc": "Pi3Expression included",
  });
  expect((await site.get("/parts/text.inc")).text).toBe("included");
});

test("YAML keeps values as they are written, and has include, anchors and merges", async () => {
  const site = await startSite({
    "site.yaml": "include: more.yaml\nobjects:\n  Main: { class: HTTPDispatcherClass, Handlers: __proto__ }",
    "more.yaml":
      "objects:\n  A: &base { Class: SendPi3ExpressionClass, Pi3Expression: 1.10 }\n  __proto__: { <<: *base, ContentType: text/css }",
  });
  expect(await site.get("/")).toMatchObject({ text: "1.10", headers: { "content-type": "text/css; charset=utf-8" } });
});

test("arguments override single options and add to repeatable ones, for that line alone", async () => {
  const lines = `Mapping PathMapper To=.
    CheckAccess Condition="&query(strict)" Refuse Mask="*.b"
    CheckAccess Refuse
    Handle Say Pi3Expression=other Condition="&query(other)"
    Handle Say`;
  const more =
    object("Refuse", "RefuseFileByMaskClass", "Mask *.a") +
    object("Say", "SendPi3ExpressionClass", "Pi3Expression plain");
  const site = await startSite({ "site.pi3": configWith(lines, { more }) });
  const answers = await Promise.all(
    ["/x.a?strict=1", "/x.b?strict=1", "/x.b", "/?other=1"].map((path) => site.get(path)),
  );
  expect(answers.map(({ status, text }) => (status === 200 ? text : status))).toEqual([403, 403, "plain", "other"]);
});

test("the root is Main, or else the only dispatcher", async () => {
  const dispatcher = (name) => object(name, "HTTPDispatcherClass", `ServerStamp ${name}\nHandlers SendFile`);
  for (const names of [["Only"], ["Other", "Main"]]) {
    const site = await startSite({ "site.pi3": names.map(dispatcher).join("") });
    expect((await send(site.url, "/")).headers.server).toBe(names.at(-1));
  }
});

test("ServerRoot starts at the config's folder, and other paths at ServerRoot", async () => {
  const config = configWith("Mapping PathMapper To=public\nHandle SendPi3Expression Pi3Expression=$f", {
    main: "ServerRoot ./../",
  });
  const site = await startSite({ "conf/site.pi3": config, "public/a": "" }, { config: "conf/site.pi3" });
  expect((await site.get("/a")).text).toBe(join(site.folder, "public/a"));
});
