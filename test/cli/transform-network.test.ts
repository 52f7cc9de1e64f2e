import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished } from "vitest";
import { MAIN } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { FILES } from "./transform-cases.js";

/** Transforms a document whose DTD and stylesheet are on a server of the test's own. */
async function transformOnline(...args) {
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    response.writeHead(url.slice(1) in FILES ? 200 : 404).end(FILES[url.slice(1)]);
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  const naming = (dtd) => `<!DOCTYPE a SYSTEM "${origin}/${dtd}"><a/>`;
  const cwd = makeFolder({ ...FILES, "online.xml": naming("a.dtd"), "gone.xml": naming("gone.dtd") });
  const line = args.map((word) => word.replace("ORIGIN", origin));
  return { asked, ...(await promisify(execFile)(process.execPath, [MAIN, "transform", ...line], { cwd })) };
}

describe("pixsl transform and the network", () => {
  it("fetches a stylesheet and a DTD, once each", async () => {
    const outcome = await transformOnline("ORIGIN/show.xsl", "online.xml", "online.xml");
    expect(outcome).toEqual({ stdout: "adefault;adefault;", stderr: "", asked: ["/show.xsl", "/a.dtd"] });
  });

  it("warns once of a DTD that is not there", async () => {
    const { stdout, stderr } = await transformOnline("show.xsl", "gone.xml");
    expect(stdout).toBe("a;");
    expect(stderr).toMatch(/^gone\.xml:1:1: warning: the DTD was not read: .*\n$/);
  });

  it("asks for nothing with --nonet", async () => {
    expect(await transformOnline("--nonet", "show.xsl", "online.xml")).toMatchObject({ stdout: "a;", asked: [] });
  });
});
