import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { freePort } from "./postgres.js";
import { catalogue, isInstalled, MAIN, median, printRow, styledStylesheet, stylesheetFile } from "./workloads.js";

const NGINX_MODULE = "/usr/lib/nginx/modules/ngx_http_xslt_filter_module.so";
const SOURCE = catalogue(25_000);
const TURNS = 3;

interface Scenario {
  readonly name: string;
  readonly stylesheet: "page.xsl" | "styled.xsl";
  /** Every request is another visitor's, so no cached page can answer. */
  readonly isFresh?: boolean;
  /** The XML comes from an upstream and differs each time, and the page is sent with gzip. */
  readonly isProxied?: boolean;
}

const SCENARIOS: readonly Scenario[] = [
  { name: "repeated", stylesheet: "page.xsl" },
  { name: "fresh", stylesheet: "page.xsl", isFresh: true },
  { name: "fresh, styled", stylesheet: "styled.xsl", isFresh: true },
  { name: "proxied", stylesheet: "styled.xsl", isProxied: true },
];

const pixslConfig = ({ stylesheet }: Scenario) => `objects:
  Main: { Class: HTTPDispatcherClass, KeepOpenCount: 1000000, Handlers: [Site] }
  Pages: { Class: XSLTClass, DefaultStylesheet: ${stylesheet}, QueryVariables: [visitor] }
  Site: { Class: FlexibleHandlerClass, Mapping: [PathMapper: { From: /, To: public/ }], Handle: [Pages] }
`;

function nginxConfig({ stylesheet, isProxied }: Scenario, port: number, upstreamPort: number): string {
  const proxying = 'gzip on; proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection "";';
  return `load_module ${NGINX_MODULE};
daemon off; pid nginx.pid; events {}
http {
  access_log off; keepalive_requests 1000000; default_type text/xml; proxy_temp_path .; proxy_buffers 32 8k;
  upstream origin { server 127.0.0.1:${upstreamPort}; keepalive 16; }
  server {
    listen 127.0.0.1:${port}; root public;
    location / { xslt_stylesheet ${stylesheet}; ${isProxied ? proxying : "xslt_string_param visitor $arg_visitor;"} }
  }
}`;
}

const NEW_VISITORS = `local visitor = os.time() * 1000
function request() visitor = visitor + 0.001; return wrk.format("GET", ("/index.xml?visitor=%.3f"):format(visitor)) end`;

const BROWSER_HEADERS = { accept: "text/html,*/*;q=0.8", "accept-encoding": "gzip", "sec-fetch-dest": "document" };

const addressOf = (port: number) => `http://127.0.0.1:${port}/index.xml?visitor=you`;

/** An upstream whose XML has a new comment in every answer. */
function createUpstream() {
  const stylesheet = styledStylesheet();
  let answers = 0;
  return createServer((request, response) => {
    const isStylesheet = request.url === "/styled.xsl";
    response.setHeader("content-type", "text/xml");
    if (isStylesheet) response.setHeader("cache-control", "max-age=3600");
    const prolog = '<?xml-stylesheet type="text/xsl" href="/styled.xsl"?>';
    response.end(isStylesheet ? stylesheet : `${prolog}<!-- ${answers++} -->${SOURCE}`);
  });
}

async function firstPage(port: number): Promise<string> {
  for (let tries = 0; tries < 100; tries++) {
    const response = await fetch(addressOf(port), { headers: BROWSER_HEADERS }).catch(() => sleep(100));
    if (response !== undefined) return response.text();
  }
  throw new Error(`no server came up on port ${port}`);
}

async function requestsPerSecond({ isFresh, isProxied }: Scenario, port: number, cwd: string): Promise<number> {
  const headers = Object.entries(isProxied ? BROWSER_HEADERS : {}).flatMap((header) => ["-H", header.join(": ")]);
  const args = [
    "-t1",
    "-c16",
    "-d3s",
    "--timeout",
    "10s",
    ...headers,
    ...(isFresh ? ["-s", "new.lua"] : []),
    addressOf(port),
  ];
  const { stdout } = await promisify(execFile)("wrk", args, { cwd });
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`some requests failed:\n${stdout}`);
  return Number(/Requests\/sec: *(\S+)/.exec(stdout)?.[1]);
}

/** The peak memory of a process and its children, in MiB. Only Linux tells it. */
function peakMemory(pid: number | string | undefined): number {
  if (!existsSync(`/proc/${pid}/task/${pid}/children`)) return Number.NaN;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [];
  const own = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
  return children.reduce((sum: number, child) => sum + peakMemory(child), own);
}

async function benchScenario(scenario: Scenario, upstreamPort: number, cwd: string): Promise<void> {
  const ports = existsSync(NGINX_MODULE) ? [await freePort(), await freePort()] : [await freePort()];
  writeFileSync(join(cwd, "site.yaml"), pixslConfig(scenario));
  writeFileSync(join(cwd, "nginx.conf"), nginxConfig(scenario, ports[1], upstreamPort));
  const site = scenario.isProxied
    ? ["--upstream", `http://127.0.0.1:${upstreamPort}`, "--workers", "1"]
    : ["site.yaml"];
  const commands = [
    [process.execPath, MAIN, "serve", ...site, "--port", String(ports[0])],
    ["nginx", "-p", cwd, "-c", "nginx.conf", "-e", "stderr"],
  ];
  const servers = commands
    .slice(0, ports.length)
    .map(([program, ...args]) => spawn(program, args, { cwd, stdio: ["ignore", "ignore", "inherit"] }));
  try {
    const pages = await Promise.all(ports.map(firstPage));
    if (pages.some((page) => page !== pages[0])) throw new Error("the two servers give different pages");
    // The servers take turns, so that a busy moment slows both. The first turn warms them up.
    const rates = ports.map((): number[] => []);
    for (let turn = 0; turn <= TURNS; turn++) {
      for (const [index, port] of ports.entries()) rates[index].push(await requestsPerSecond(scenario, port, cwd));
    }
    const [ours, theirs] = rates.map((each) => median(each.slice(1)));
    const [ourPeak, theirPeak] = servers.map(({ pid }) => peakMemory(pid));
    printRow(scenario.name, ours, ourPeak, ...(theirs ? [theirs, theirPeak, ours / theirs] : []));
  } finally {
    await Promise.all(servers.map((server) => server.kill() && once(server, "exit")));
  }
}

/** Loads one worker with wrk, beside one of nginx with its xslt module. */
export async function benchHttp(cwd: string): Promise<void> {
  if (!isInstalled("wrk")) throw new Error("this needs wrk");
  // nginx's worker runs as another user.
  chmodSync(cwd, 0o755);
  mkdirSync(join(cwd, "public"));
  const files = {
    "public/index.xml": SOURCE,
    "page.xsl": readFileSync(stylesheetFile("page")),
    "styled.xsl": styledStylesheet(),
    "new.lua": NEW_VISITORS,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const upstream = createUpstream().listen(0, "127.0.0.1");
  await once(upstream, "listening");
  const beside = existsSync(NGINX_MODULE) ? ["nginx's/s", "its peak MiB", "times as fast"] : [];
  printRow("25 KB source", "requests/s", "peak MiB", ...beside);
  try {
    for (const scenario of SCENARIOS) await benchScenario(scenario, (upstream.address() as AddressInfo).port, cwd);
  } finally {
    upstream.close();
  }
}
