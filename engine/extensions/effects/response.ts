import { PixslError } from "../../errors.js";
import type { ElementContext, Extension, ExtensionElement } from "../contract.js";
import { percentEscapes } from "../uri-escapes.js";
import { optional, required, templates } from "./attributes.js";
import { effectsOf } from "./effects.js";

const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/;
/** Node's own limit on the headers that it accepts; clients and proxies have smaller ones. */
const MAX_HEADER_SIZE = 16 * 1024;
/** Browsers drop a longer cookie without a word (RFC 6265, section 6.1). */
const MAX_COOKIE_SIZE = 4096;
const REDIRECTS = ["301", "302", "303", "307", "308"];

const SERVER_OWNED =
  "connection content-encoding content-length content-range date etag keep-alive proxy-connection te";
const RESERVED_HEADERS = new Map([
  ...`${SERVER_OWNED} trailer transfer-encoding upgrade`
    .split(" ")
    .map((name) => [name, "the server sets it"] as const),
  ["content-type", "use media-type and encoding on xsl:output"],
  ["set-cookie", "use the cookie element"],
]);

function addHeader({ run }: ElementContext, name: string, value: string): void {
  const { headers } = effectsOf(run).response;
  headers.push([name, value]);
  if (headers.reduce((size, header) => size + header.join(": ").length + 2, 0) > MAX_HEADER_SIZE) {
    throw new PixslError(`the response headers are longer than ${MAX_HEADER_SIZE} bytes`);
  }
}

function setLocation(context: ElementContext, address: string): void {
  const { headers } = effectsOf(context.run).response;
  const earlier = headers.findIndex(([name]) => name === "Location");
  if (earlier >= 0) headers.splice(earlier, 1);
  addHeader(context, "Location", address);
}

function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (found) => percentEscapes(Buffer.from(found)));
}

/** Backslashes are escaped too, because browsers read `/\host` as another site. */
const NOT_IN_URI = /[^\w\-.~:/?#[\]@!$&'()*+,;=%]+|%(?![\da-f]{2})/gi;
/** All but RFC 6265's cookie-octet, and the percent sign. */
const NOT_IN_COOKIE = /[^!#$&-+\--:<-[\]-~]+/g;

function element(attributes: string, run: (context: ElementContext) => void): ExtensionElement {
  // They are pure, because what they set is cached with the page.
  return { attributes: templates(attributes.split(" ")), pure: true, run };
}

const status = element("code", (context) => {
  const code = required(context, "code", /^(?!304)[2-5]\d\d$/, "a status from 200 to 599 other than 304");
  effectsOf(context.run).response.status = Number(code);
});

const header = element("name value", (context) => {
  const name = required(context, "name", TOKEN, "a header name");
  const value = required(context, "value", /^[\t -~]*$/, "printable ASCII on one line").trim();
  const key = name.toLowerCase();
  const advice = RESERVED_HEADERS.get(key);
  if (advice !== undefined) throw new PixslError(`a stylesheet cannot set the header ${name}: ${advice}`);
  if (key === "cache-control" && /\b(?:no-store|private)\b/i.test(value)) context.run.markImpure("other");
  if (key === "location") setLocation(context, percentEncode(value, NOT_IN_URI));
  else addHeader(context, name, value);
});

const redirect = element("href status", (context) => {
  const href = required(context, "href", /\S/, "an address").trim();
  const code = optional(
    context,
    "status",
    new RegExp(`^(?:${REDIRECTS.join("|")})$`),
    `one of ${REDIRECTS.join(", ")}`,
  );
  effectsOf(context.run).response.status = Number(code ?? 303);
  setLocation(context, percentEncode(href, NOT_IN_URI));
});

const cookie = element("name value max-age path domain same-site secure http-only", (context) => {
  const flag = (name: string) => optional(context, name, /^(?:yes|no)$/, '"yes" or "no"');
  const name = required(context, "name", TOKEN, "a cookie name");
  const pair = `${name}=${percentEncode(required(context, "value"), NOT_IN_COOKIE)}`;
  if (pair.length > MAX_COOKIE_SIZE) throw new PixslError(`the cookie ${name} is longer than ${MAX_COOKIE_SIZE} bytes`);
  const maxAge = optional(context, "max-age", /^\d+$/, "a number of seconds");
  const path = optional(context, "path", /^\/[!-:<-~]*$/, "a path that starts with /") ?? "/";
  const domain = optional(context, "domain", /^[\w.-]+$/, "a host name");
  const sameSite = optional(context, "same-site", /^(?:strict|lax|none)$/i, "Strict, Lax or None") ?? "Lax";
  const needsSecure = /^none$/i.test(sameSite) || /^__(?:Secure|Host)-/i.test(name);
  const parts = [
    pair,
    `Path=${path}`,
    domain && `Domain=${domain}`,
    maxAge && `Max-Age=${maxAge}`,
    `SameSite=${sameSite}`,
    (flag("secure") === "yes" || needsSecure) && "Secure",
    flag("http-only") !== "no" && "HttpOnly",
  ];
  context.run.markImpure("other");
  addHeader(context, "Set-Cookie", parts.filter(Boolean).join("; "));
});

/** Lets a stylesheet set the status, headers and cookies of the response. Outside a server it has no effect. */
export const response: Extension = {
  namespace: "urn:pixsl:response",
  elements: { status, header, redirect, cookie },
};
