import { BlockList, isIP } from "node:net";
import { availableParallelism } from "node:os";
import type { Values } from "../../config/option.js";
import { textWithExpression } from "../../config/option-types.js";
import { option } from "../../handlers/core/options.js";
import { normalisePath } from "../../handlers/core/url-path.js";
import { asVirtualHost } from "../../handlers/standard/virtual-hosts.js";
import { parseAddress } from "./address.js";
import { parseMimeEntry, readMimeFile } from "./media-types.js";

/** Node's timers hold no more. */
const MAX_SECONDS = 2_000_000;

function errorDocument(text: string): [status: number, path: string] {
  const [, status, path] = /^([45]\d\d)\s+"?([/&$].*?)"?$/.exec(text) ?? [];
  if (!path) throw new Error(`ErrorDocument must be a status and a path, such as "404 /missing.xml", not "${text}"`);
  return [Number(status), path];
}

export function parseWorkers(text: string): number {
  if (text.toLowerCase() === "auto") return availableParallelism();
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new Error(`Workers must be a number from 1 to 999, or "auto", not "${text}"`);
}

const NAMED_RANGES = new Map([
  ["loopback", "127.0.0.0/8 ::1"],
  ["private", "127.0.0.0/8 ::1 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 fc00::/7"],
  ...["yes", "on", "true"].map((word) => [word, "0.0.0.0/0 ::/0"] as const),
]);
const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");

function trustedRange(text: string): (address: string) => boolean {
  if (/^(?:no|off|false)$/i.test(text)) return () => false;
  const list = new BlockList();
  for (const range of (NAMED_RANGES.get(text.toLowerCase()) ?? text).split(" ")) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    const most = isIP(address) === 6 ? 128 : 32;
    if (!isIP(address) || Number(bits) > most) {
      throw new Error(`TrustProxy takes addresses, ranges such as 10.0.0.0/8, "loopback" or "private", not "${text}"`);
    }
    list.addSubnet(address, Number(bits ?? most), familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}

function statusPath(text: string): string {
  if (!/^\/./.test(text)) throw new Error(`StatusPath must be a path such as "/status", not "${text}"`);
  return normalisePath(text).replace(/\/$/, "");
}

const timeout = (help: string) =>
  option.seconds(help).map((seconds) => Math.ceil(Math.min(seconds, MAX_SECONDS) * 1000));

/** What is read first, because it says where other paths start. */
export const ROOT_OPTION = {
  ServerRoot: option.path("Where other paths start. It starts at the config file's folder.").default("."),
};

/** The options that are needed before any other object can be loaded. Timeouts become milliseconds. */
export const SITE_OPTIONS = {
  Listen: option
    .text("`PORT`, `HOST:PORT` or `*:PORT`. With a certificate all use TLS, unless written `http://HOST:PORT`.")
    .map(parseAddress)
    .list()
    .default("127.0.0.1:8080"),
  Workers: option.text("The number of processes, or `auto` for one on each core.").map(parseWorkers).default("1"),
  TLSCertificate: option.path("A PEM file with the certificate and its chain."),
  TLSKey: option.path("A PEM file with the private key. Default: the certificate's file."),
  TrustProxy: option
    .text("The proxies whose `X-Forwarded-` headers count: addresses, ranges, `loopback`, `private`, or `Yes` for all.")
    .map(trustedRange)
    .list(),
  KeepOpen: option.boolean("Keep connections open between requests.").default("On"),
  KeepOpenCount: option.integer("The most requests on one HTTP/1 connection; 0 for no limit.").default("100"),
  KeepOpenTimeout: option
    .integer("The seconds for which an idle connection stays open; -1 for no limit.", { min: -1, max: MAX_SECONDS })
    .default("5"),
  HeaderTimeout: timeout("How long a client may take to send its headers; 0 for no limit.").default("20"),
  RequestTimeout: timeout("How long a client may take to send a whole request; 0 for no limit.").default("300"),
  SendTimeout: timeout("How long a client may leave a response unread; 0 for no limit.").default("60"),
  ShutdownTimeout: timeout("How long open requests may go on after SIGTERM.").default("30"),
  Compress: option.boolean("Compress text with Brotli or gzip, for clients that accept it.").default("No"),
  CacheSize: option.size("Each worker's memory for stylesheets, documents and pages.").default("256 MiB"),
  MemoryBudget: option.size(
    "Each worker's memory for all requests in flight. Default: a share of what the process may use.",
  ),
  ServerStamp: option.text("The `Server` header and `$S`; empty for no header.").default("pixsl"),
  StatusPath: option.text("Where health and Prometheus metrics are served.").map(statusPath),
  ErrorDocument: textWithExpression("`STATUS /path`: the page to send with that error. The path is an expression.")
    .map(errorDocument)
    .repeatable(),
  Middleware: option
    .text("A module whose default export is a Koa middleware, or an array of them. They run first, in order.")
    .repeatable(),
  AddMIMEEntry: option.text("`EXTENSION TYPE`. It overrides `MIMEFile`.").map(parseMimeEntry).repeatable(),
  MIMEFile: option.path("Lines of `TYPE EXTENSION...`, which override the built-in types.").map(readMimeFile),
  DefaultMIMEType: option.text("The type of a file whose extension is unknown.").default("application/octet-stream"),
  ErrorLogFile: option.path("Where errors are appended. Default: standard error."),
  DebugLogFile: option.path("Where each call of a handler is appended. It slows the server down."),
};

/** The options that name other objects, or may call a plugin's functions. */
const WIRING_OPTIONS = {
  Handlers: option.object("The objects that run in each phase, in order.").list().required(),
  DefaultHost: option.object("The VirtualHost of a request that HostMap gives no other.").map(asVirtualHost),
  DebugBeforeHandler: option.expression("The debug log's line before a handler is called."),
  DebugAfterHandler: option.expression("The debug log's line after it has returned."),
};

export const DISPATCHER_CLASS = "HTTPDispatcherClass";
export const DISPATCHER_HELP = "The root of a config: it runs each request through the phases.";
export const DISPATCHER_OPTIONS = { ...WIRING_OPTIONS, ...ROOT_OPTION, ...SITE_OPTIONS };

export type Settings = Values<typeof ROOT_OPTION & typeof SITE_OPTIONS>;
export type Wiring = Values<typeof WIRING_OPTIONS>;
