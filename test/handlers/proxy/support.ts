import { mockServer } from "../../support/mock-server.js";
import { object } from "../../support/site.js";
import { linked, says, serveXslt } from "../../support/xslt-site.js";

export const XML = { "Content-Type": "text/xml" };

/** An XSLT object with `lines`, whose Source is a Proxy with the lines `proxy`, in front of a mock server. */
export async function inFrontOf(answer, proxy = "", lines = "", files = {}, options = {}) {
  const upstream = await mockServer(answer);
  const objects = object("Up", "ProxyClass", `Upstream "${upstream.url}"\n${proxy}`);
  return { upstream, site: await serveXslt(`Source Up\n${lines}`, files, { objects, ...options }) };
}

/** An application whose /doc names /a.xsl, which shows /data. `data` answers for that, and `headers` go with /doc. */
export const application =
  (data, headers = {}) =>
  (request, response) => {
    if (request.url.startsWith("/doc")) response.writeHead(200, { ...XML, ...headers }).end(linked("/a.xsl"));
    else if (request.url === "/a.xsl") response.writeHead(200, XML).end(says("{document('/data')}"));
    else data(request, response);
  };
