// The element that loads `pixsl/browser`, and its place in a page. Pages are read as Latin-1, so every byte stays.
import { escapeMarkup } from "../../expressions/escape.js";
import type { Body } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import type { Response } from "../../handlers/core/response.js";
import { essenceOf } from "../../handlers/shared/media-types.js";
import { headStart, rootElementOf } from "../page-markup.js";

export const SCRIPT_NAME = "pixsl-xslt-processor.js";
export const SCRIPT_PATH = `/${SCRIPT_NAME}`;

const NAME = "XSLTProcessor";
const NAME_IN_UTF_16 = Buffer.from(NAME, "utf16le").subarray(0, -1);

/** These describe the bytes that a page had without the element. */
const STALE_HEADERS = ["etag", "content-length", "content-md5", "content-digest", "repr-digest", "digest"];

const POLICY_NONCE = /(?:^|[;,])\s*(?:script-src(?:-elem)?)\s[^;,]*?'nonce-([\w+/=-]+)'/i;
const DEFAULT_NONCE = /(?:^|[;,])\s*default-src\s[^;,]*?'nonce-([\w+/=-]+)'/i;
const PAGE_NONCE = /<script\s[^<>]*?\bnonce\s*=\s*["']?([\w+/=-]+)/i;

/** Markup starts with ASCII, after a byte-order mark perhaps, so an early zero byte shows UTF-16 and its order. */
function byteOrderOf(bytes: Buffer): "big" | "little" | undefined {
  const zero = bytes.subarray(0, 4).indexOf(0);
  return zero < 0 ? undefined : zero % 2 === 0 ? "big" : "little";
}

export function mentionsProcessor(bytes: Buffer): boolean {
  return bytes.includes(byteOrderOf(bytes) ? NAME_IN_UTF_16 : NAME);
}

/** A middleware may set the policy where the dispatcher cannot see it. The page's own scripts then show the nonce. */
function nonceFor({ response }: Request, markup: string): string | undefined {
  const policy = response.headers.all("content-security-policy").join();
  return (POLICY_NONCE.exec(policy) ?? DEFAULT_NONCE.exec(policy) ?? PAGE_NONCE.exec(markup))?.[1];
}

/** `markup` is the page, or as much of it as is at hand. */
export function scriptElement(request: Request, markup: string): string {
  const nonce = nonceFor(request, markup);
  const namespace = essenceOf(request.response.type) === "text/html" ? "" : ' xmlns="http://www.w3.org/1999/xhtml"';
  const source = escapeMarkup(request.urlOf(SCRIPT_PATH));
  return `<script${namespace} data-pixsl="" src="${source}"${nonce ? ` nonce="${nonce}"` : ""}></script>`;
}

const ADDED_ELEMENT = /(<script(?: xmlns="[^"]*")? data-pixsl="" src=")[^"]*("[^<>]*><\/script>)/;

/** A page whose added element, if it has one, loads the script from another address. */
export const withScriptSource = (markup: string, source: string) => markup.replace(ADDED_ELEMENT, `$1${source}$2`);

export const withoutScriptElement = (markup: string) => markup.replace(ADDED_ELEMENT, "");

function placeInXml(markup: string, isImage: boolean): number | undefined {
  const root = rootElementOf(markup);
  if (root === undefined || root.isEmpty || (isImage && !markup.includes("script"))) return undefined;
  const head = /^\s*<head(?:\s[^<>]*)?(?<!\/)>/.exec(markup.slice(root.contentStart));
  return root.contentStart + (head?.[0].length ?? 0);
}

function insertInto(markup: string, request: Request): string {
  const type = essenceOf(request.response.type);
  const place = type === "text/html" ? headStart(markup) : placeInXml(markup, type === "image/svg+xml");
  return place === undefined ? markup : markup.slice(0, place) + scriptElement(request, markup) + markup.slice(place);
}

/** A page with the element before all its own scripts, and after its doctype and charset. */
export function withScriptElement(page: Buffer, request: Request): Buffer {
  const order = byteOrderOf(page);
  if (order === undefined) return Buffer.from(insertInto(page.toString("latin1"), request), "latin1");
  if (page.length % 2 !== 0) return page;
  const littleEndian = order === "big" ? Buffer.from(page).swap16() : page;
  const result = Buffer.from(insertInto(littleEndian.toString("utf16le"), request), "utf16le");
  return order === "big" ? result.swap16() : result;
}

export function replaceBody(response: Response, body: Body): void {
  response.body = body;
  for (const name of STALE_HEADERS) response.headers.delete(name);
}
