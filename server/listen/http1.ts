// What Node's HTTP/1 server leaves to its user: `Host` lines, `100 Continue` and upgrades.
import { IncomingMessage, type RequestListener, type Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { hasBody } from "../../handlers/core/messages.js";

const BAD_REQUEST = { Connection: "close", "Content-Length": 0 };

/**
 * Node hands every request with an `Upgrade` header to the `upgrade` event, without its body, and it asks this property
 * to know which those are. Here only a WebSocket handshake counts, so that curl's `Upgrade: h2c` is a plain request.
 */
export class Http1Message extends IncomingMessage {
  private asksToUpgrade: boolean | undefined;

  get upgrade(): boolean {
    if (!this.asksToUpgrade || this.method === "CONNECT") return this.asksToUpgrade === true;
    const isWebSocket = this.headers.upgrade?.toLowerCase() === "websocket";
    return isWebSocket && this.method === "GET" && this.httpVersion === "1.1" && !hasBody(this);
  }

  set upgrade(asks: boolean) {
    this.asksToUpgrade = asks;
  }
}

/** RFC 9112, section 3.2. Node keeps the first of two lines, where a proxy in front may have gone by the second. */
export function hasOneHost({ rawHeaders }: IncomingMessage): boolean {
  let lines = 0;
  for (let i = 0; i < rawHeaders.length; i += 2) {
    if (rawHeaders[i].length === "host".length && rawHeaders[i].toLowerCase() === "host") lines++;
  }
  return lines <= 1;
}

/** Sends `100 Continue` when the body is first read, so that a client never uploads what is refused unread. */
export function continueOnRead(incoming: IncomingMessage, outgoing: ServerResponse): void {
  const read = incoming._read;
  incoming._read = (size) => {
    incoming._read = read;
    if (!outgoing.headersSent) outgoing.writeContinue();
    incoming._read(size);
  };
}

/** Makes a response for a socket that Node's parser has let go of. The connection ends with that response. */
function responseOn(socket: Socket, incoming: IncomingMessage): ServerResponse {
  const outgoing = new ServerResponse(incoming);
  outgoing.shouldKeepAlive = false;
  outgoing.assignSocket(socket);
  socket.on("drain", () => outgoing.emit("drain"));
  socket.on("timeout", () => outgoing.emit("timeout"));
  return outgoing.once("finish", () => socket.destroySoon());
}

/** Passes all of a server's requests to `answer`. `upgraded` holds the responses to WebSocket handshakes while they last. */
export function serveHttp1(server: Server, answer: RequestListener, upgraded: Set<ServerResponse>): void {
  const check: RequestListener = (incoming, outgoing) => {
    if (hasOneHost(incoming)) answer(incoming, outgoing);
    else outgoing.writeHead(400, BAD_REQUEST).end();
  };
  server.on("request", check);
  server.on("checkContinue", (incoming, outgoing) => {
    continueOnRead(incoming, outgoing);
    check(incoming, outgoing);
  });
  server.on("upgrade", (incoming: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on("error", () => {}).unshift(head);
    let outgoing: ServerResponse;
    try {
      outgoing = responseOn(socket, incoming);
    } catch {
      // The client has not waited for the answer to its previous request.
      socket.destroy();
      return;
    }
    upgraded.add(outgoing.once("close", () => upgraded.delete(outgoing)));
    check(incoming, outgoing);
  });
}
