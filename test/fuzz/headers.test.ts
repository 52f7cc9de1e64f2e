import { isIP } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import { clientOf, cookieIn } from "../../dist/handlers/core/messages.js";
import { decodePath } from "../../dist/handlers/core/url-path.js";
import { canonicalTarget } from "../../dist/server/koa/location.js";
import { negotiateCoding } from "../../dist/server/reply/compression.js";
import { listsTag, parseHttpDate, parseRange } from "../../dist/server/reply/conditions.js";
import { fuzz, mutated } from "./support.js";

/** Node gives a header's bytes as Latin-1. */
const headers = (samples, tokens) => mutated(samples, tokens).map((text) => Buffer.from(text).toString("latin1"));
const holds = (texts, check) => () => fuzz(fc.property(texts, (text) => void check(text)));

test(
  "X-Forwarded- headers give an address and a well-formed host",
  holds(headers(["192.0.2.1, ::ffff:10.0.0.1,2001:db8::1", "example.org:80, [::1]"], [",", " ", ":"]), (text) => {
    const forwarded = { "x-forwarded-for": text, "x-forwarded-host": text, "x-forwarded-proto": text };
    const { address, host } = clientOf({ socket: { remoteAddress: "127.0.0.1" }, headers: forwarded }, () => true);
    expect(isIP(address)).not.toBe(0);
    expect(host).toMatch(/^[\w.:[\]-]*$/);
  }),
);

test(
  "a cookie is no longer than its header",
  holds(headers(['b=1; a="%C3%A9"; c', "a=%ff;a=2"], [";", "=", '"', "%"]), (text) =>
    expect((cookieIn(text, "a") ?? "").length).toBeLessThanOrEqual(text.length),
  ),
);

test(
  "Accept-Encoding gives only a coding that it allows",
  holds(headers(["gzip, br;q=0.5, identity;q=0", "*;q=0.1"], [",", ";q=", "*"]), (text) => {
    const coding = negotiateCoding(text);
    expect(coding === undefined || text.includes("*") || text.toLowerCase().includes(coding)).toBe(true);
  }),
);

test(
  "a range that can be sent lies within the content",
  holds(headers(["bytes=0-99", "bytes=-5", "bytes=990-"], ["-", ",", "9".repeat(400)]), (text) => {
    const { start, end } = parseRange(text, 1000) ?? { start: 0, end: 999 };
    expect(start > end || (Number.isInteger(start) && Number.isInteger(end) && start >= 0 && end < 1000)).toBe(true);
  }),
);

test(
  "a list of tags matches only a tag that it holds",
  holds(headers(['"a", W/"b", "c,d"'], ['"', ",", "W/"]), (text) => {
    if (listsTag(text, '"b"', "strong")) expect(listsTag(text, '"b"', "weak")).toBe(true);
    if (listsTag(text, '"b"', "weak")) expect(text === "*" || text.includes('"b"')).toBe(true);
  }),
);

test(
  "only a text of a date's length gives a time",
  holds(headers(["Sun, 06 Nov 1994 08:49:37 GMT", "Sun Nov  6 08:49:37 1994"], [" ", "9"]), (text) =>
    expect(Number.isNaN(parseHttpDate(text)) || (text.length >= 24 && text.length <= 35)).toBe(true),
  ),
);

test(
  "a path decodes to one spelling, and middleware sees that same path",
  holds(headers(["/a/%C3%A9/../b%2Fc//d/."], ["/", "..", "%2e", "%5C", "\\", "%25", "%"]), (text) => {
    const [rawPath] = text.split(/[?#]/, 1);
    const path = decodePath(rawPath);
    if (path === undefined || rawPath === "") return;
    expect(path).not.toMatch(/^[^/]|\/\/|\\|\/\.\.?(?:\/|$)/);
    expect(decodePath(canonicalTarget(rawPath))).toBe(path);
  }),
);
