import { expect, test } from "vitest";
import { runPixsl } from "../support/command.js";
import { startDaemon, until } from "../support/daemon.js";
import { configWith, makeFolder } from "../support/site.js";
import { BROWSER, linked, says } from "../support/xslt-site.js";

const FILES = { "about.xml": linked("a.xsl", "<a>text</a>"), "a.xsl": says("page of {.}") };

test("flags change a config's own objects, and --log-format makes every line JSON", async () => {
  const config = configWith("Mapping PathMapper To=.\nHandle XSLT Audience=all\nLog ExpressionLogger");
  const flags = ["--clean-urls", "--audience", "browsers", "--log-format", "json"];
  const daemon = await startDaemon(flags, makeFolder({ ...FILES, "site.pi3": config, "bad.xml": linked("none.xsl") }));
  expect((await daemon.get('/about?q="1"', BROWSER)).text).toBe("page of text");
  expect((await daemon.get("/about")).text).toBe(FILES["about.xml"]);
  await daemon.get("/bad", BROWSER);

  await until(() => daemon.output.stdout.includes("/bad") && daemon.output.stderr.endsWith("\n"));
  const [output, errors] = [daemon.output.stdout, daemon.output.stderr].map((log) =>
    log
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  );
  expect(output[1]).toEqual({
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    method: "GET",
    path: "/about",
    query: 'q="1"',
    status: 200,
    bytes: 12,
    ms: expect.any(Number),
    address: "127.0.0.1",
    agent: BROWSER["User-Agent"],
  });
  expect(output).toHaveLength(4);
  expect(errors[0]).toMatchObject({ level: "error", message: expect.stringContaining("none.xsl") });
});

test("a wrong flag is named as the place of the error", () => {
  const { status, stderr } = runPixsl(["serve", ".", "--xslt-processor", "maybe"], { cwd: makeFolder(FILES) });
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining('--xslt-processor: XSLTProcessor does not know "maybe"'),
  ]);
});
