import type { Request } from "../core/request.js";
import type { Page } from "./cache/page.js";
import type { Source } from "./run/job.js";

/** These describe the bytes of a `Source`'s response, and are not among those that go with its body. */
const DIGESTS = ["content-md5", "content-digest", "repr-digest", "digest"];

/** A page that read the clock, or whose source gave no time, has no time of its last change. */
function lastModified({ dependencies, pure }: Page, source: Source, sourceTime: string | undefined) {
  const start = source.content ? Date.parse(sourceTime ?? "") : 0;
  const newest = dependencies.list.reduce((time, { modified }) => Math.max(time, modified), start);
  return pure && newest > 0 ? new Date(Math.min(newest, Date.now())).toUTCString() : undefined;
}

/** Makes the page the response. The status and the other headers that a `Source` gave are kept. */
export function respond({ response }: Request, page: Page, source: Source, sendsTime: boolean): void {
  const { headers } = response;
  const time = sendsTime ? lastModified(page, source, headers.get("last-modified")) : undefined;
  if (response.body !== undefined) {
    response.discardBody();
    for (const name of DIGESTS) headers.delete(name);
  }
  response.body = page.body;
  response.type = page.contentType;
  if (time !== undefined) headers.set("Last-Modified", time);

  const { status, headers: given } = page.control;
  if (status !== undefined) response.status = status;
  for (const [name] of given) if (name !== "Set-Cookie") headers.delete(name);
  for (const [name, value] of given) {
    if (name.toLowerCase() !== "vary") headers.add(name, value);
    else for (const header of value.match(/[^\s,]+/g) ?? []) response.vary(header);
  }

  if (page.isIncomplete) headers.set("Cache-Control", "no-store");
  if (given.some(([name]) => name === "Set-Cookie")) response.markPrivate();
}
