import type { Request } from "../../handlers/core/request.js";
import { forgetPath, type Phases } from "./phases.js";

/**
 * Gives a failed request the body of the page at `address`, and keeps its status. The site's checks apply to that page
 * as to any other. If the page cannot be had, this returns false and leaves the response's headers as they were.
 */
export async function fetchErrorDocument(request: Request, address: string, phases: Phases): Promise<boolean> {
  const { method, path, rawPath, query, failure, response } = request;
  const { status } = response;
  const headers = [...response.headers];
  let isFound = false;
  try {
    request.method = "GET";
    request.errorStatus = status;
    response.strings.set("OriginalPath", path);
    request.setTarget(address);
    forgetPath(request);
    // A request that middleware has refused has not been given its virtual host yet.
    const result = await phases.run(request, request.isDispatched ? "Mapping" : "Init");
    isFound = result === "COMPLETED" && response.status < 300;
    return isFound;
  } finally {
    if (!isFound) {
      request.warn(`the ErrorDocument ${address} cannot be served`);
      response.discardBody();
      response.headers.clear();
      for (const [name, value] of headers) response.headers.add(name, value);
    }
    Object.assign(request, { method, path, rawPath, query, failure, errorStatus: undefined });
    response.status = status;
  }
}
