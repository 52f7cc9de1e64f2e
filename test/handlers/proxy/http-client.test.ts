import { once } from "node:events";
import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { HttpClient } from "../../../engine/resources/network/http-client.js";
import { mockDevice, okAnswer } from "../../support/mock-device.js";

async function clientOf(answer) {
  const device = await mockDevice(answer);
  const client = new HttpClient();
  onTestFinished(() => client.close());
  const send = (more) =>
    client.send({ origin: new URL(device.url), path: "/", method: "GET", headers: new Map(), ...more });
  return { device, send };
}

test.each(["ab", "abcd"])("the body %s is not sent as one of three bytes", async (body) => {
  const { send } = await clientOf(() => {});
  const headers = new Map([["content-length", "3"]]);
  await expect(send({ method: "POST", headers, body: Readable.from([body]) })).rejects.toThrow("the 3 bytes");
});

test("a connection whose answer came before the request's end is not used again", async () => {
  const { device, send } = await clientOf((socket) => socket.write(okAnswer("early")));
  const body = new PassThrough();
  body.write("start");
  expect(await text((await send({ method: "POST", body })).body)).toBe("early");
  await send();
  expect(device.requests.map(({ count }) => count)).toEqual([1, 1]);
});

test("a body that nobody reads holds the server back, and then arrives whole", async () => {
  const sent = "x".repeat(30e6);
  const { device, send } = await clientOf((socket) => socket.write(okAnswer(sent)));
  const { body } = await send();
  await expect.poll(() => body.readableLength).toBeGreaterThanOrEqual(body.readableHighWaterMark);
  expect(body.readableLength).toBeLessThan(200_000);
  expect(device.sockets[0].writableLength).toBeGreaterThan(0);
  expect((await text(body)).length).toBe(sent.length);
});

test("a reset ends a body that has no length", async () => {
  const { device, send } = await clientOf((socket) => socket.write("HTTP/1.0 200 OK\r\n\r\nall"));
  const { body } = await send();
  device.sockets[0].resetAndDestroy();
  expect(await text(body)).toBe("all");
});

test("an abort closes the connection, and fails the body with its reason", async () => {
  const { device, send } = await clientOf((socket) => socket.write("HTTP/1.0 200 OK\r\n\r\nstart"));
  const stop = new AbortController();
  const { body } = await send({ signal: stop.signal });
  const closed = once(device.sockets[0], "close");
  stop.abort(new Error("enough"));
  await expect(text(body)).rejects.toThrow("enough");
  await closed;
});

test("repeated headers are joined, but for cookies and those that have one value", async () => {
  const lines = [
    "Vary: a",
    "vary: b",
    "Set-Cookie: a=1",
    "Set-Cookie: b=2",
    "ETag: 1",
    "ETag: 2",
    "Constructor: \xc3\xa0 ",
  ];
  const { send } = await clientOf((socket) => socket.write(okAnswer("", ...lines)));
  expect((await send()).headers).toMatchObject({
    vary: "a, b",
    "set-cookie": ["a=1", "b=2"],
    etag: "1",
    constructor: "\xc3\xa0",
  });
});
