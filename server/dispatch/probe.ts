// A probe is a copy of a request that asks for another path, to learn whether the site's guards would let it through.
import { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../../handlers/core/http-error.js";
import { Request } from "../../handlers/core/request.js";

/** A check may probe while it is itself being probed, but not without end. */
const MAX_DEPTH = 8;
/** Headers about the real request's body, or about the client's copy of the real resource. */
const NOT_COPIED = /^(?:content-|if-|:|(?:transfer-encoding|expect|range|upgrade)$)/i;

const depthOf = ({ parent }: Request): number => (parent ? depthOf(parent) + 1 : 0);

/** A GET with no body, from the same socket and with the same headers. */
function copyOf({ incoming, socket }: Request, url: string): IncomingMessage {
  const { httpVersion, httpVersionMajor, httpVersionMinor } = incoming;
  const copy = Object.assign(new IncomingMessage(socket), {
    method: "GET",
    url,
    httpVersion,
    httpVersionMajor,
    httpVersionMinor,
    complete: true,
    rawHeaders: incoming.rawHeaders,
    headers: Object.fromEntries(Object.entries(incoming.headers).filter(([name]) => !NOT_COPIED.test(name))),
  });
  copy.push(null);
  return copy;
}

/** Makes a probe of a percent-encoded path and query. Its response has no socket, so nothing that is written to it goes out. */
export function createProbe(parent: Request, target: string, method: string): Request {
  if (depthOf(parent) >= MAX_DEPTH) throw new HttpError(500, `the checks of ${target} lead to one another without end`);
  const incoming = copyOf(parent, parent.mountPath + target);
  const { site, mountPath, prober } = parent;
  const probe = new Request(site, incoming, new ServerResponse(incoming), mountPath, incoming.url, prober);
  probe.setTarget(target);
  probe.method = method;
  probe.parent = parent;
  probe.state = { ...parent.state };
  return probe;
}

/** Ends a probe. The real response now depends on whatever the guards have read. */
export function endProbe(probe: Request, parent: Request): void {
  const { response } = probe;
  response.discardBody();
  for (const name of response.varies) parent.response.vary(name);
  if (response.isPrivate) parent.response.markPrivate();
  probe.isConfirmed &&= response.status < 300;
  probe.finish();
}
