import { displayPath } from "../../engine/errors.js";
import { fileOf } from "../../engine/resources/uri.js";
import { percentEncode } from "../../expressions/escape.js";
import type { Request } from "../core/request.js";
import type { Access } from "./access/access.js";
import type { Page } from "./cache/store.js";
import type { Source } from "./run/job.js";
import type { Choice } from "./stylesheet/choose.js";

/** These describe the bytes of a `Source`'s response, and are not among those that go with its body. */
const DIGESTS = ["content-md5", "content-digest", "repr-digest", "digest"];

/** Under `--dev`, tells the developer which stylesheets were chosen and why; or why none was. */
export function explain({ site, response }: Request, choices: readonly Choice[] | string): void {
  if (!site.dev) return;
  const describe = ({ uri, why }: Choice) => `${displayPath(fileOf(uri))} (${why})`;
  const text = typeof choices === "string" ? `none (${choices})` : choices.map(describe).join(", ");
  response.headers.set("X-Pixsl-Stylesheet", text.replace(/[^ -~]+/g, percentEncode));
}

/** A page that read the clock, or whose source gave no time, has no time of its last change. */
function lastModified({ dependencies, pure }: Page, source: Source, sourceTime: string | undefined) {
  const start = source.content ? Date.parse(sourceTime ?? "") : 0;
  const newest = dependencies.list.reduce((time, { modified }) => Math.max(time, modified), start);
  return pure && newest > 0 ? new Date(Math.min(newest, Date.now())).toUTCString() : undefined;
}

/** Makes the page the response. The status and the other headers that a `Source` gave are kept. */
export function respond({ response }: Request, page: Page, source: Source, access: Access, sendsTime: boolean): void {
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

  const origin = access.credentials?.origin;
  const usedCredentials = origin !== undefined && page.dependencies.list.some(({ uri }) => !uri.startsWith("file:"));
  if (usedCredentials || given.some(([name]) => name === "Set-Cookie")) response.markPrivate();
}
