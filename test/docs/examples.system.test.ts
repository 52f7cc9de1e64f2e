import { expect, test } from "vitest";
import { compileStylesheet, parseXml } from "../../dist/index.js";
import { certify } from "../support/certificate.js";
import { MAIN, runPixsl, runProgram } from "../support/command.js";
import { startDaemon } from "../support/daemon.js";
import { blocksOf, MANUAL } from "../support/manual.js";
import { mockServer } from "../support/mock-server.js";
import { configWith, object, startSite } from "../support/site.js";
import { BROWSER, linked, sheet } from "../support/xslt-site.js";
import { makeProject } from "./project.js";

// The tutorial's blocks build on each other, so it has a test of its own.
const BLOCKS = MANUAL.filter((page) => page !== "docs/tutorial.md").flatMap(blocksOf);
const blocksIn = (...languages) =>
  BLOCKS.filter(({ language }) => languages.includes(language)).map(({ place, ...block }) => [place, block]);
const SUCCESS = { status: 0, stderr: "" };

test("every block is of a language that is run here, or is known not to be pixsl's", () => {
  const known = ["js", "pi3", "yaml", "xml", "sh", "text", "html", "ini", "nginx"];
  expect(BLOCKS.filter(({ language }) => !known.includes(language))).toEqual([]);
});

const KOA_APP = `import Koa from "koa";
const app = new Koa();
CODE
app.use((ctx) => Object.assign(ctx, { body: "<doc/>", type: "xml" }));
const listening = app.listen(0, "127.0.0.1");
await new Promise((resolve) => listening.on("listening", resolve));
console.log(await (await fetch("http://127.0.0.1:" + listening.address().port + "/docs/index.xml")).text());`;
const STYLESHEET = 'const stylesheet = await (await import("pixsl")).compileStylesheet({ file: "page.xsl" });';

test.each(blocksIn("js"))("the program at %s runs, and prints what it says", (_, { code }) => {
  const usesApp = code.includes("app.use(");
  let program = usesApp ? KOA_APP.replace("CODE", () => code) : code.replace("port: 8080", "port: 0");
  if (!code.includes("compileStylesheet")) program = `${STYLESHEET}\n${program}`;
  const cwd = makeProject({ "example.js": `${program}\nprocess.exit();` });
  const run = runProgram(process.execPath, ["example.js"], { cwd });
  expect(run).toMatchObject(SUCCESS);
  if (usesApp) expect(run.stdout).toContain("The page");
  for (const [, printed] of code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)) expect(run.stdout).toContain(printed);
});

/** A block is a whole config, some objects, the lines of a FlexibleHandler, or those of an XSLT object. */
function wholeConfig(code) {
  if (code.includes("HTTPDispatcherClass")) {
    const lacksSite = code.includes("Handlers Site") && !code.includes("Name Site");
    return lacksSite ? code + object("Site", "FlexibleHandlerClass") : code;
  }
  if (code.startsWith("<")) return configWith(`Handle ${/Name (\w+)/.exec(code)[1]}`, { more: code });
  if (/^(Init|HostMap|Mapping|Check\w+|Handle|Log) /.test(code)) return configWith(code);
  return configWith("Handle Pages", { more: object("Pages", "XSLTClass", code) });
}

test.each(blocksIn("pi3", "yaml"))("the config at %s loads", (_, { language, code }) => {
  const config = (language === "pi3" ? wholeConfig(code) : code)
    .replace(/\/(?=site\/|var\/log\/)/g, "")
    .replace(/\/etc\/pixsl\/(\w+)/g, (_, name) => (name.includes("key") ? "key" : "cert"));
  const cwd = makeProject({ [`example.${language}`]: config });
  if (config.includes("TLSCertificate")) certify(cwd, 2048);
  const env = { ...process.env, SESSION_SECRET: "a secret that is long enough for a test" };
  expect(runPixsl(["check", `example.${language}`], { cwd, env })).toMatchObject(SUCCESS);
});

test("the recipe that sends HTTP to HTTPS works below a site's own mapping", async () => {
  const { code } = BLOCKS.find(({ code }) => code.includes('Redirect To="https://example.org'));
  const site = await startSite({ "site.pi3": configWith(`Mapping PathMapper To=.\n${code}Handle SendFile`) });
  expect((await site.get("/a%20b?c=d")).headers.location).toBe("https://example.org/a%20b?c=d");
});

test.each(blocksIn("xml"))("the XML at %s is well-formed, and compiles if it is XSLT", async (_, { code }) => {
  const options = { onMessage: ({ text }) => expect.unreachable(text) };
  const text = code.startsWith("<xsl:stylesheet") ? code : sheet(code);
  const loading = code.includes("<xsl:") ? compileStylesheet({ text }, options) : parseXml({ text: code }, options);
  await expect(loading).resolves.toBeDefined();
});

/** The arguments of each `pixsl` command. What is piped into one is not run, since it may reach the network. */
const COMMANDS = blocksIn("sh").flatMap(([place, { code }]) =>
  Array.from(code.matchAll(/(?:^(?:npx )?|\| )pixsl (.*?)\s*(?:# .*)?$/gm), ([, line]) => [place, line]),
);

test.each(COMMANDS)("the command at %s works: pixsl %s", async (_, line) => {
  const cwd = makeProject();
  if (line.startsWith("serve")) {
    const upstream = await mockServer(({ url }, response) =>
      response.setHeader("Content-Type", "text/xml").end(url === "/" ? linked("a.xsl") : sheet("<p>The page</p>")),
    );
    const args = line.replace(/--upstream \S+/, `--upstream ${upstream.url}`).split(" ");
    const daemon = await startDaemon(args.slice(1), cwd);
    expect((await daemon.get("/", BROWSER)).text).toContain("The page");
  } else {
    const env = { ...process.env, NODE: process.execPath, MAIN };
    const run = runProgram("sh", ["-c", `"$NODE" "$MAIN" ${line}`], { cwd, env, input: "<p>A page" });
    expect(run.status, run.stderr).toBe(0);
  }
});
