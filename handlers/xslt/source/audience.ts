import type { Request } from "../../core/request.js";
import { parsePreferences, typeQuality } from "./negotiation.js";
import type { RootElement } from "./prolog.js";

export const AUDIENCES = ["all", "browsers", "auto"] as const;
export type Audience = (typeof AUDIENCES)[number];

const PAGE_DESTINATIONS = new Set(["document", "iframe", "frame", "embed", "object"]);
const BROWSER = /^(?:Mozilla|Opera|Lynx|w3m|E?Links|Dillo|NetSurf)\b/i;
/** Programs that borrow a browser's name, and give themselves away by a word or by their home page. */
const NOT_A_BROWSER = /bot[/;)-]|bot$|crawl|spider|feed|rss|reader|fetch|podcast|thunderbird|dav\b|https?:\/\//i;

/** Root elements of formats that are made for programs, by local name, with a pattern for the namespace. */
const MACHINE_FORMATS = new Map([
  ["rss", /^/],
  ["feed", /^$|atom/i],
  ["RDF", /rdf-syntax/],
  ["urlset", /^/],
  ["sitemapindex", /^/],
  ["opml", /^/],
  ["OAI-PMH", /^/],
  ["multistatus", /^DAV:$/],
]);

const STYLESHEET_FILE = /\.xslt?(?:$|\?)/i;

/** Whether an `Accept` header names HTML itself, as a browser's does when it opens a page. */
const asksForHtml = (accept: string | undefined): boolean => Boolean(parsePreferences(accept).get("text/html"));

/** Whether the client's `Accept` leaves no room for HTML. */
export function refusesHtml(request: Request): boolean {
  const accept = request.header("Accept");
  if (!accept?.trim() || accept.startsWith("text/html,")) return false;
  const accepted = parsePreferences(accept);
  if (typeQuality(accepted, "text/html") > 0 || accepted.get("application/xhtml+xml")) return false;
  return accepted.has("text/html") || !(accepted.get("*/*") || accepted.get("*"));
}

/** Browsers send `Sec-Fetch-Dest` only to secure origins. Elsewhere, `Accept` and `User-Agent` must both look right. */
export function isNavigation(request: Request): boolean {
  const destination = request.header("Sec-Fetch-Dest");
  const accept = request.header("Accept");
  const agent = request.header("User-Agent") ?? "";
  if (destination !== undefined) return PAGE_DESTINATIONS.has(destination);
  return asksForHtml(accept) && BROWSER.test(agent) && !NOT_A_BROWSER.test(agent);
}

/** Without `Sec-Fetch-Dest`, a script shows as a browser that is on a page already and does not ask for HTML. */
function isScriptFetch(request: Request): boolean {
  const destination = request.header("Sec-Fetch-Dest");
  if (destination !== undefined) return destination === "empty" || destination === "xslt";
  if (asksForHtml(request.header("Accept"))) return false;
  if (request.header("X-Requested-With") === "XMLHttpRequest") return true;
  return request.header("User-Agent")?.startsWith("Mozilla/") === true && request.header("Referer") !== undefined;
}

export function isMachineFormat(root: RootElement | undefined): boolean {
  return root !== undefined && MACHINE_FORMATS.get(root.local)?.test(root.uri) === true;
}

/** Under `Audience auto`: whether this client gets a page, and not the document's XML. */
export function wantsPage(request: Request, root: RootElement | undefined, uri = ""): boolean {
  const isForPrograms = isMachineFormat(root) || STYLESHEET_FILE.test(uri);
  return isForPrograms ? isNavigation(request) : !isScriptFetch(request);
}
