import { connect } from "node:net";
import { onTestFinished } from "vitest";

/** A connection that the test writes to by hand. `received` fills with all that the server sends. */
export function open({ url }) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  const connection = { socket, received: "", closed: new Promise((resolve) => socket.once("close", resolve)) };
  socket.on("data", (chunk) => (connection.received += chunk));
  return connection;
}
