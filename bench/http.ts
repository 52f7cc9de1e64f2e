import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { catalogue, isInstalled, MAIN, median, printRow, stylesheetFile } from "./workloads.js";

const NGINX_MODULE = "/usr/lib/nginx/modules/ngx_http_xslt_filter_module.so";

const PIXSL_CONFIG = `objects:
  Main: { Class: HTTPDispatcherClass, KeepOpenCount: 1000000, Handlers: [Site] }
  Pages: { Class: XSLTClass, DefaultStylesheet: page.xsl, QueryVariables: [visitor] }
  Site: { Class: FlexibleHandlerClass, Mapping: [PathMapper: { From: /, To: public/ }], Handle: [Pages] }
`;

const nginxConfig = (port: number) => `load_module ${NGINX_MODULE};
daemon off; pid nginx.pid; events {}
http {
  access_log off; keepalive_requests 1000000; default_type text/xml;
  server {
    listen 127.0.0.1:${port}; root public;
    location / { xslt_stylesheet page.xsl; xslt_string_param visitor $arg_visitor; }
  }
}`;

/** A visitor never comes twice, so no stored page can answer. */
const NEW_VISITORS = `local visitor = os.time() * 1000
function request() visitor = visitor + 0.001; return wrk.format("GET", ("/index.xml?visitor=%.3f"):format(visitor)) end`;

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

const addressOf = (port: number) => `http://127.0.0.1:${port}/index.xml?visitor=you`;

async function firstPage(port: number): Promise<string> {
  for (let tries = 0; tries < 100; tries++) {
    const response = await fetch(addressOf(port)).catch(() => sleep(100));
    if (response !== undefined) return response.text();
  }
  throw new Error(`no server came up on port ${port}`);
}

function requestsPerSecond(port: number, options: readonly string[], cwd: string): number {
  const report = execFileSync("wrk", ["-t1", "-c16", "-d3s", ...options, addressOf(port)], { cwd, encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(`some requests failed:\n${report}`);
  return Number(/Requests\/sec: *(\S+)/.exec(report)?.[1]);
}

/** The median rate of each server. They take turns, so that a busy moment slows both; the first turn warms up. */
function rates(ports: readonly number[], options: readonly string[], cwd: string): number[] {
  const turns = Array.from({ length: 4 }, () => ports.map((port) => requestsPerSecond(port, options, cwd))).slice(1);
  return ports.map((_port, server) => median(turns.map((turn) => turn[server])));
}

/** Loads one worker with wrk, beside one of nginx with its xslt module. */
export async function benchHttp(cwd: string): Promise<void> {
  if (!isInstalled("wrk")) throw new Error("this needs wrk");
  const [port, nginxPort] = [await freePort(), await freePort()];
  // nginx's worker runs as another user.
  chmodSync(cwd, 0o755);
  mkdirSync(join(cwd, "public"));
  copyFileSync(stylesheetFile("page"), join(cwd, "page.xsl"));
  const files = {
    "public/index.xml": catalogue(25_000),
    "site.yaml": PIXSL_CONFIG,
    "nginx.conf": nginxConfig(nginxPort),
    "new.lua": NEW_VISITORS,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const commands = [[process.execPath, MAIN, "serve", "site.yaml", "--port", String(port)]];
  const compares = existsSync(NGINX_MODULE);
  if (compares) commands.push(["nginx", "-p", cwd, "-c", "nginx.conf", "-e", "stderr"]);
  const servers = commands.map(([program, ...args]) =>
    spawn(program, args, { cwd, stdio: ["ignore", "ignore", "inherit"] }),
  );
  try {
    const page = await firstPage(port);
    if (compares && page !== (await firstPage(nginxPort))) throw new Error("the two servers give different pages");
    printRow("requests/s", "pixsl", ...(compares ? ["nginx", "times as fast"] : []));
    for (const [name, options] of Object.entries({ fresh: ["-s", "new.lua"], repeated: [] })) {
      const [ours, theirs] = rates(compares ? [port, nginxPort] : [port], options, cwd);
      printRow(name, ours, ...(theirs ? [theirs, ours / theirs] : []));
    }
  } finally {
    await Promise.all(servers.map((server) => server.kill() && once(server, "exit")));
  }
}
