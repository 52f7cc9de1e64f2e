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

const lastTime = { second: -1, text: "" };

/** Every line of the access log needs the time, so it is formatted only once a second. */
function currentLogTime(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== lastTime.second) Object.assign(lastTime, { second, text: logTime(new Date(second * 1000)) });
  return lastTime.text;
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

/** No `Vary` header can name the client's address, so a page that depends on it must be private. */
function privateAddress(scope: Scope): string {
  scope.response.markPrivate();
  return scope.client.address;
}

type Read = (scope: Scope) => string | number | undefined;

const serverValue = (read: Read): Term => ({ run: ({ scope }) => String(read(scope) ?? ""), varies: "request" });
const clientValue = (read: Read): Term => ({ ...serverValue(read), clientText: "plain" });
const byHost = (term: Term): Term => ({ ...term, varies: "host" });

export const SHORTCUTS: Readonly<Record<string, Term>> = {
  a: byHost(serverValue((scope) => scope.host.administrator)),
  A: clientValue(privateAddress),
  b: serverValue((scope) => scope.response.bytesSent),
  c: clientValue((scope) => scope.response.headers.get("content-type")),
  C: clientValue((scope) => scope.header("Content-Type")),
  d: serverValue((scope) => (scope.site.log.debugging ? "true" : "")),
  D: serverValue((scope) => scope.lastDuration.toFixed(3)),
  e: serverValue((scope) => tlsOf(scope)?.getCipher()?.name),
  E: clientValue((scope) => scope.errors.join("; ")),
  f: clientValue((scope) => scope.file),
  g: serverValue((scope) => (scope.client.secure ? "on" : "off")),
  G: serverValue(secretKeySize),
  h: clientValue(privateAddress),
  H: serverValue((scope) => scope.protocol),
  i: constant(""),
  I: clientValue((scope) => scope.response.strings.get("PathInfo")),
  k: constant(String(threadId)),
  K: serverValue(publicKeySize),
  l: byHost(serverValue((scope) => plainAddress(scope.socket.localAddress))),
  m: clientValue((scope) => scope.method),
  M: constant(EOL),
  n: serverValue((scope) => scope.handlerName),
  N: serverValue((scope) => scope.phase.toUpperCase()),
  o: byHost(serverValue((scope) => scope.host.name)),
  p: byHost(serverValue((scope) => scope.socket.localPort)),
  P: constant(String(process.pid)),
  q: { ...serverValue((scope) => scope.query), clientText: "url" },
  r: clientValue((scope) => scope.requestLine),
  R: serverValue((scope) => scope.lastResult),
  s: serverValue((scope) => scope.errorStatus ?? scope.response.status),
  S: serverValue((scope) => scope.site.serverStamp),
  t: serverValue(currentLogTime),
  T: serverValue((scope) => (performance.now() - scope.startedAt).toFixed(3)),
  u: clientValue((scope) => scope.user),
  U: clientValue((scope) => scope.path),
  v: byHost(clientValue(hostName)),
  x: serverValue((scope) => scope.authType),
  X: serverValue((scope) => scope.depth),
  y: serverValue((scope) => scope.response.length),
  Y: clientValue((scope) => scope.header("Content-Length")),
  z: clientValue((scope) => scope.response.strings.get("ScriptName")),
  Z: clientValue((scope) => scope.response.strings.get("PathTranslated")),
};

/** The shortcuts that are true only if the dispatcher follows each call of a handler. */
export const TRACED_SHORTCUTS = "DnRX";
