// Requests that try to use up the server's memory, or to read what is not theirs. They go to pages with default limits.
import { doesNotMatch, equal, match, ok } from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, constants, createBrotliCompress, gzipSync } from "node:zlib";

const XML = "application/xml";
const BUSY = 503;

const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 24 } };
const BOMB_CONTENT = `${"<b/>".repeat(5e6)}</a>`;

/** A short first block hides the length, so the server must fill the largest window that Brotli has. */
function disguisedBrotli() {
  const compressor = createBrotliCompress(BROTLI);
  compressor.write("<a>");
  compressor.flush(() => compressor.end(BOMB_CONTENT));
  return buffer(compressor);
}

const BROTLI_BOMBS = [brotliCompressSync(`<a>${BOMB_CONTENT}`, BROTLI), await disguisedBrotli()];
const LONG_STRING = gzipSync(`"я${"a".repeat(20e6)}\\n${"a".repeat(20e6)}"`);
const MANY_NODES = gzipSync(`<a>${"<b/>".repeat(2.5e6)}</a>`);
const ONE_BYTE_CHUNKS = Buffer.from(`${"1\r\na\r\n".repeat(100_000)}0\r\n\r\n`);
const NEARLY_A_BODY = Buffer.alloc(9_999_999, "a");
const LARGE_FORM = `a=${"x".repeat(10 * 1024 * 1024 - 2)}`;

const postHead = (framing) =>
  `POST /open/length.xml HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\n${framing}\r\n\r\n`;

/** The answer must have one of the statuses, or say that the server is busy and when to come back. */
async function expectAnswer(visitor, path, statuses, options) {
  const response = await visitor.fetch(path, options);
  const text = await response.text();
  if (response.status === BUSY) ok(response.headers.has("retry-after"), "503 with no Retry-After");
  else ok(statuses.includes(response.status), `${path} gave ${response.status}: ${text.slice(-200)}`);
}

const posts = (statuses, bodyOf, type, coding) => (visitor, id) => {
  const headers = { "Content-Type": type, ...(coding && { "Content-Encoding": coding }) };
  return expectAnswer(visitor, "/open/length.xml", statuses, { method: "POST", body: bodyOf(id), headers });
};

/** Opens connections that send some bytes, read nothing, and stay for a while. */
async function linger({ url }, count, seconds, ...pieces) {
  const sockets = Array.from({ length: count }, () => connect(Number(url.port), url.hostname).on("error", () => {}));
  await Promise.all(sockets.map((socket) => once(socket, "connect")));
  for (const socket of sockets) for (const piece of pieces) socket.write(piece);
  await sleep(seconds * 1000);
  for (const socket of sockets) socket.destroy();
}

async function sendsOneByteChunks(visitor) {
  const request = Buffer.concat([Buffer.from(postHead("Transfer-Encoding: chunked")), ONE_BYTE_CHUNKS]);
  match(await visitor.sendAndLeave(request), /^HTTP\/1.1 (?:200|503)/);
}

async function namesGuardedFile(visitor) {
  equal(await visitor.ask("/open/include.xml", 200), "wages");
  equal(await visitor.post("/open/include.xml", 200, '<page href="/staff/pay.xml"/>', XML), "");
}

async function respellsGuardedRoute(visitor) {
  doesNotMatch(await visitor.ask("/STAFF/pay/1", 401), /wages/);
}

async function asksForCookiePage(visitor, id) {
  const response = await visitor.fetch("/app/account", { headers: { Cookie: `user=${id}` } });
  equal(await response.text(), `user=${id}`);
  match(response.headers.get("cache-control"), /private/);
}

const guesses = (visitor, id) =>
  expectAnswer(visitor, "/staff/pay.xml", [401, 429], { headers: { Authorization: `Basic ${btoa(`ann:${id}`)}` } });

/** Each with its share of the requests, as in visits.js. */
export const FLOODS = {
  "Brotli bomb": [3, posts([413], (id) => BROTLI_BOMBS[id % 2], XML, "br")],
  "one long string": [1, posts([413], () => LONG_STRING, "application/json", "gzip")],
  "too many nodes": [1, posts([413], () => MANY_NODES, XML, "gzip")],
  "long names": [10, posts([200], (id) => `<n${id}${"a".repeat(200_000)}/>`, XML)],
  "10 MiB form": [1, posts([200], () => LARGE_FORM, "application/x-www-form-urlencoded")],
  "1-byte chunks": [1, sendsOneByteChunks],
  "tree that doubles": [1, (visitor, id) => expectAnswer(visitor, `/open/tree.xml?who=${id}`, [500])],
  "string that doubles": [1, (visitor, id) => expectAnswer(visitor, `/open/string.xml?who=${id}`, [500])],
  "unread large page": [
    1,
    (visitor, id) =>
      linger(visitor, 1, visitor.lingerSeconds, `GET /open/wide.xml?who=${id} HTTP/1.1\r\nHost: localhost\r\n\r\n`),
  ],
  "guarded file in a post": [5, namesGuardedFile],
  "guarded route in capitals": [3, respellsGuardedRoute],
  "page for a cookie": [5, asksForCookiePage],
  "wrong password": [3, guesses],
};

/** A hundred uploads that stop one byte short. */
export const leaveUploadsUnfinished = (visitor) =>
  linger(visitor, 100, visitor.lingerSeconds, postHead("Content-Length: 10000000"), NEARLY_A_BODY);
