import { EOL } from "node:os";
import type { TLSSocket } from "node:tls";
import { threadId } from "node:worker_threads";
import { plainAddress, type Scope } from "./scope.js";
import { constant, type Term } from "./term.js";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** Local time as in the common log format: `15/May/1997:21:30:16 +0000`. */
function logTime(time: Date): string {
  const two = (value: number) => String(value).padStart(2, "0");
  const offset = Math.abs(time.getTimezoneOffset());
  const zone = `${time.getTimezoneOffset() > 0 ? "-" : "+"}${two(Math.floor(offset / 60))}${two(offset % 60)}`;
  const clock = [time.getHours(), time.getMinutes(), time.getSeconds()].map(two).join(":");
  return `${two(time.getDate())}/${MONTHS[time.getMonth()]}/${time.getFullYear()}:${clock} ${zone}`;
}

const tlsOf = ({ socket }: Scope) => ("encrypted" in socket ? (socket as TLSSocket) : undefined);

function secretKeySize(scope: Scope): string | undefined {
  const cipher = tlsOf(scope)?.getCipher()?.standardName ?? "";
  return cipher.includes("CHACHA20") ? "256" : /(?:AES|ARIA|CAMELLIA)_(\d+)/.exec(cipher)?.[1];
}

function publicKeySize(scope: Scope): number | undefined {
  const certificate: { bits?: number } | null | undefined = tlsOf(scope)?.getCertificate();
  return certificate?.bits;
}

function hostName({ host, client, socket }: Scope): string {
  return host.hostName ?? (client.host.replace(/:\d+$/, "") || plainAddress(socket.localAddress));
}

/** A fact about the visitor that no `Vary` header can name. */
function personal(scope: Scope, fact: string): string {
  scope.response.markPrivate();
  return fact;
}

type Read = (scope: Scope) => string | number | undefined;

const ours = (read: Read): Term => ({ run: ({ scope }) => String(read(scope) ?? ""), varies: "request" });
const theirs = (read: Read): Term => ({ ...ours(read), clientText: "plain" });
const byHost = (term: Term): Term => ({ ...term, varies: "host" });

export const SHORTCUTS: Readonly<Record<string, Term>> = {
  a: byHost(ours((scope) => scope.host.administrator)),
  A: theirs((scope) => personal(scope, scope.client.address)),
  b: ours((scope) => scope.response.bytesSent),
  c: theirs((scope) => scope.response.headers.get("content-type")),
  C: theirs((scope) => scope.header("Content-Type")),
  d: ours((scope) => (scope.site.log.debugging ? "true" : "")),
  D: ours((scope) => scope.lastDuration.toFixed(3)),
  e: ours((scope) => tlsOf(scope)?.getCipher()?.name),
  E: theirs((scope) => scope.errors.join("; ")),
  f: theirs((scope) => scope.file),
  g: ours((scope) => (scope.client.secure ? "on" : "off")),
  G: ours(secretKeySize),
  h: theirs((scope) => personal(scope, scope.client.address)),
  H: ours((scope) => scope.protocol),
  i: constant(""),
  I: theirs((scope) => scope.response.strings.get("PathInfo")),
  k: constant(String(threadId)),
  K: ours(publicKeySize),
  l: byHost(ours((scope) => plainAddress(scope.socket.localAddress))),
  m: theirs((scope) => scope.method),
  M: constant(EOL),
  n: ours((scope) => scope.handlerName),
  N: ours((scope) => scope.phase.toUpperCase()),
  o: byHost(ours((scope) => scope.host.name)),
  p: byHost(ours((scope) => scope.socket.localPort)),
  P: constant(String(process.pid)),
  q: { ...ours((scope) => scope.query), clientText: "url" },
  r: theirs((scope) => scope.requestLine),
  R: ours((scope) => scope.lastResult),
  s: ours((scope) => scope.errorStatus ?? scope.response.status),
  S: ours((scope) => scope.site.serverStamp),
  t: ours(() => logTime(new Date())),
  T: ours((scope) => (performance.now() - scope.startedAt).toFixed(3)),
  u: theirs((scope) => scope.user),
  U: theirs((scope) => scope.path),
  v: byHost(theirs(hostName)),
  x: ours((scope) => scope.authType),
  X: ours((scope) => scope.depth),
  y: ours((scope) => scope.response.length),
  Y: theirs((scope) => scope.header("Content-Length")),
  z: theirs((scope) => scope.response.strings.get("ScriptName")),
  Z: theirs((scope) => scope.response.strings.get("PathTranslated")),
};

/** The shortcuts that are true only if the dispatcher follows each call of a handler. */
export const TRACED_SHORTCUTS = "DnRX";
