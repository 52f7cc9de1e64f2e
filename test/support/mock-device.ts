import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";

/** The bytes of an answer with these header lines, each of which ends in `end`. */
export const rawAnswer = (lines, body = "", end = "\r\n") =>
  Buffer.concat([Buffer.from([...lines, "", ""].join(end), "latin1"), Buffer.from(body)]);

/** A well-made answer. */
export const okAnswer = (body, ...headers) =>
  rawAnswer(
    ["HTTP/1.1 200 OK", "Content-Type: text/xml", `Content-Length: ${Buffer.byteLength(body)}`, ...headers],
    body,
  );

/**
 * A server on loopback that writes its own bytes, until the test ends. `answer` gets the socket and `{ method, path,
 * head, count }`, where `count` is how many requests have come on that connection. `requests` fills with the same.
 */
export async function mockDevice(answer) {
  const [requests, sockets] = [[], []];
  const server = createServer((socket) => {
    let count = 0;
    sockets.push(socket.setNoDelay().on("error", () => {}));
    socket.on("data", (bytes) => {
      const head = bytes.toString("latin1");
      const [, method, path] = /^([A-Z]+) (\/\S*) HTTP/.exec(head) ?? [];
      if (method === undefined) return;
      requests.push({ method, path, head, count: ++count });
      answer(socket, requests.at(-1));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests, sockets };
}
