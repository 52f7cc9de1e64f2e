// Posts a second, each of which inserts a row and is committed to the disk.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startPostgres } from "./postgres.js";
import { isInstalled, MAIN, median, printRow } from "./workloads.js";

const CONNECTIONS = 16;
const ROUNDS = 4;

const FILES = {
  "site.yaml": `objects:
  Main: { Class: HTTPDispatcherClass, KeepOpenCount: 1000000, Handlers: [Site] }
  Pages:
    Class: XSLTClass
    Database: ['main File="main.db" URL="&env(DATABASE_URL,)" Setup="schema.sql"']
  Site: { Class: FlexibleHandlerClass, Mapping: [PathMapper: { From: /, To: public/ }], Handle: [Pages] }
`,
  "schema.sql": "CREATE TABLE IF NOT EXISTS entries (name TEXT, message TEXT)",
  "public/sign.xsl": `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:sql="http://xml.apache.org/xalan/sql">
  <xsl:template match="/form">
    <xsl:copy-of select="sql:query(sql:new('main'), 'INSERT INTO entries VALUES (?, ?)', field[1], field[2])"/>
  </xsl:template>
</xsl:stylesheet>`,
  "post.lua": `wrk.method = "POST"
wrk.headers["Content-Type"] = "application/x-www-form-urlencoded"
wrk.body = "name=Ann&message=Thank+you+for+the+evening"`,
};

function postsPerSecond(url: string, cwd: string): number {
  const options = ["-t1", `-c${CONNECTIONS}`, "-d3s", "--timeout", "10s", "-s", "post.lua"];
  const report = execFileSync("wrk", [...options, `${url}/sign.xsl`], { cwd, encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(`some posts failed:\n${report}`);
  return Number(/Requests\/sec: *(\S+)/.exec(report)?.[1]);
}

/** The median rate of one worker. The first round warms up. */
async function rateOn(databaseUrl: string, cwd: string): Promise<number> {
  const env = { ...process.env, DATABASE_URL: databaseUrl };
  const server = spawn(process.execPath, [MAIN, "serve", "site.yaml", "--port", "0"], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(server, "exit");
  try {
    const [greeting] = await Promise.race([once(server.stdout, "data"), exited]);
    const url = /http:\/\/[\d.:]+/.exec(String(greeting))?.[0];
    if (url === undefined) throw new Error("the server did not start");
    return median(Array.from({ length: ROUNDS }, () => postsPerSecond(url, cwd)).slice(1));
  } finally {
    server.kill();
    await exited;
  }
}

export async function benchPosts(cwd: string): Promise<void> {
  if (!isInstalled("wrk")) throw new Error("this needs wrk");
  mkdirSync(join(cwd, "public"));
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), content);
  printRow("database", "posts/s");
  printRow("SQLite", await rateOn("", cwd));
  const postgres = await startPostgres();
  try {
    printRow("PostgreSQL", await rateOn(postgres.url, cwd));
  } finally {
    await postgres.remove();
  }
}
