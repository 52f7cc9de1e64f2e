import { once } from "node:events";
import { createServer } from "node:http";

/** An application on loopback. It answers with XML that holds the cookie or the query, or for /app/dies with half of it. */
export async function startUpstream() {
  const server = createServer((request, response) => {
    const { pathname, search } = new URL(request.url, "http://localhost");
    const body = `<app>${request.headers.cookie ?? search.slice(1)}</app>`;
    response.writeHead(200, { "Content-Type": "application/xml", "Content-Length": body.length });
    if (pathname === "/app/dies") response.write(body.slice(0, 5), () => response.destroy());
    else response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}
