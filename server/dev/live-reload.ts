import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { escapeMarkup } from "../../expressions/escape.js";
import { FileBody, StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import type { Site } from "../../handlers/core/site.js";
import { essenceOf, PAGE_TYPES } from "../../handlers/shared/media-types.js";
import { type UsedFiles, usedFilesOf } from "../../handlers/shared/used-files.js";
import { isNavigation } from "../../handlers/xslt/source/audience.js";
import { assetPath } from "../load/config-source.js";

/** No site can have these, because dotfiles are never mapped. */
const SCRIPT_PATH = "/.pixsl/reload.js";
const VERSION_PATH = "/.pixsl/version";

const MAX_PAGE_FILE = 16 * 2 ** 20;

/** The bytes of the body, if a script can be put in them. A stream goes out untouched. */
function bytesOf({ response: { body } }: Request): Buffer | undefined {
  if (body instanceof StoredBody) return body.bytes;
  if (body instanceof FileBody) return body.stats.size > MAX_PAGE_FILE ? undefined : readFileSync(body.path);
  return typeof body === "string" || body instanceof Uint8Array ? Buffer.from(body) : undefined;
}

/** Where the script goes: before the end tag of the body, or in XML of the root. UTF-16 has no place for ASCII. */
function placeForScript(page: Buffer, isHtml: boolean): number | undefined {
  if (page.subarray(0, 4).includes(0)) return undefined;
  const tail = /(?:<\/body\s*>\s*)?<\/[^<>]+>\s*(?:<!--[^<>]*-->\s*)*$/i.exec(page.toString("latin1"));
  if (!isHtml) return tail?.index;
  return tail && /^<\/(?:body|html)/i.test(tail[0]) ? tail.index : page.length;
}

/**
 * `--dev`: each page gets a script that asks whether a file has changed. It polls, because an open connection
 * for each tab would use up the six that a browser allows, and polling outlasts a restart.
 */
export class LiveReload {
  private readonly files: UsedFiles;
  /** The version that each page's request began with. */
  private readonly versions = new WeakMap<Request, string>();

  constructor(site: Site) {
    this.files = usedFilesOf(site);
  }

  owns({ path }: Request): boolean {
    return path === SCRIPT_PATH || path === VERSION_PATH;
  }

  /** Runs before the phases. True if it has answered the request itself. */
  begin(request: Request): boolean {
    const { path, response } = request;
    if (!this.owns(request)) {
      if (isNavigation(request)) this.versions.set(request, this.files.currentVersion());
      return false;
    }
    response.type = path === SCRIPT_PATH ? "text/javascript" : "text/plain";
    response.body = path === SCRIPT_PATH ? readFileSync(assetPath("reload.js")) : this.files.currentVersion();
    return true;
  }

  watch(request: Request): void {
    if (request.file !== undefined) this.files.add(request.file, request);
  }

  /** Runs when the response has been described. */
  complete(request: Request): void {
    const { response } = request;
    const { headers } = response;
    this.watch(request);
    // A reload would otherwise keep the style sheets, scripts and images that the browser has.
    if (!/\bno-store\b/i.test(headers.get("cache-control") ?? "")) {
      const isPrivate = /\bprivate\b/i.test(headers.get("cache-control") ?? "");
      headers.set("Cache-Control", isPrivate ? "private, no-cache" : "no-cache");
    }

    const version = this.versions.get(request);
    const type = essenceOf(response.type);
    if (version === undefined || !PAGE_TYPES.has(type) || headers.has("content-encoding")) return;
    const page = bytesOf(request);
    const place = page && placeForScript(page, type === "text/html");
    if (page === undefined || place === undefined) return;
    const source = `${request.urlOf(SCRIPT_PATH)}?${new URLSearchParams({ version, method: request.method })}`;
    const script = `<script xmlns="http://www.w3.org/1999/xhtml" src="${escapeMarkup(source)}"></script>`;
    if (type === "text/html" && response.type === type && isUtf8(page)) response.type = `${type}; charset=utf-8`;
    response.body = Buffer.concat([page.subarray(0, place), Buffer.from(script), page.subarray(place)]);
    for (const name of ["etag", "last-modified", "content-length"]) headers.delete(name);
  }
}
