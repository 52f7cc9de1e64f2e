import { Readable } from "node:stream";
import { gather } from "../../engine/resources/network/http-body.js";
import type { Request } from "../../handlers/core/request.js";
import { reserveMemory } from "../../handlers/shared/memory.js";
import type { ScriptFetcher } from "../xslt-processor/upstream-scripts.js";
import type { Phases } from "./phases.js";
import { createProbe } from "./probe.js";

/** A copy of a visitor's request that asks for a script. Unlike a probe, it is really answered. */
function scriptRequest(page: Request, path: string, query: string): Request {
  const request = createProbe(page, path, "GET");
  Object.assign(request.incoming.headers, { accept: "*/*", "sec-fetch-dest": "script" });
  return Object.assign(request, { parent: undefined, query });
}

/** Fetches an upstream's scripts through the site's own guards, so a visitor can have only what it may GET fetched. */
export function scriptFetcher(phases: Phases): ScriptFetcher {
  return async (page, path, query, maxSize) => {
    const request = scriptRequest(page, path, query);
    const { response } = request;
    try {
      // Only a probe passes through the site's middleware.
      const isAllowed = (await request.probe(path)).response.status < 300;
      if (!isAllowed || (await phases.run(request)) !== "COMPLETED") return undefined;
      if (response.status !== 200 || !(response.body instanceof Readable)) return undefined;
      const reserve = (size: number) => reserveMemory(request, size, "fetch");
      const { bytes } = await gather(response.body, (size) => size > maxSize, reserve);
      return { bytes, coding: response.headers.get("content-encoding") };
    } finally {
      response.discardBody();
      request.finish();
    }
  };
}
