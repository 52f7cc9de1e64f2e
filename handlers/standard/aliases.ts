// One resource can have several paths: `/about` and `/about.xml`, or a Route's path in another letter case.
// A guard that names one of them must hold for all, so the site's checks are run for the other path too.
import type { Awaitable, Result } from "../core/contract.js";
import type { Request } from "../core/request.js";
import { READ_METHODS } from "../shared/methods.js";

/** The headers that tell a refused client what to do next. */
const REFUSAL_HEADERS = ["WWW-Authenticate", "Location", "Retry-After", "Allow"];

const checked = new WeakMap<Request, Set<string>>();

function isBeingChecked(request: Request | undefined, path: string): boolean {
  return request !== undefined && (request.path === path || isBeingChecked(request.parent, path));
}

/** The redirect that adds a folder's final slash is no guard's doing. */
function isRefused(probe: Request, path: string): boolean {
  const { status, headers } = probe.response;
  return status >= 300 && headers.get("location")?.split("?")[0] !== probe.urlOf(`${path}/`);
}

async function findRefusal(request: Request, path: string): Promise<Request | undefined> {
  const probe = await request.probe(path, request.method, request.query);
  if (isRefused(probe, path)) return probe;
  request.user ||= probe.user;
  request.authType ||= probe.authType;
  if (READ_METHODS.includes(request.method)) return undefined;
  // A probe that could write stops before the Handle phase, so a GET has to meet the guards that stand there.
  const reading = await request.probe(path, "GET", request.query);
  return reading.phase === "Handle" && [401, 403].includes(reading.response.status) ? reading : undefined;
}

/** Refuses the request as the site would refuse it at `path`, and otherwise gives CONTINUE. */
export function checkAlias(request: Request, path: string): Awaitable<Result> {
  const paths = checked.get(request) ?? new Set();
  if (paths.has(path) || isBeingChecked(request, path)) return "CONTINUE";
  return findRefusal(request, path).then((refused) => {
    if (!refused) {
      checked.set(request, paths.add(path));
      return "CONTINUE";
    }
    for (const name of REFUSAL_HEADERS) {
      for (const value of refused.response.headers.all(name)) request.response.headers.add(name, value);
    }
    return request.fail(refused.response.status);
  });
}
