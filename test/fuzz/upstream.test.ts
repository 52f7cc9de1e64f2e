import { validateHeaderValue } from "node:http";
import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ResourceError } from "../../dist/engine/errors.js";
import { Connection, mendHead } from "../../dist/engine/resources/network/connection.js";
import { readDataUrl } from "../../dist/engine/resources/network/data-url.js";
import { Resolver } from "../../dist/engine/resources/resolver.js";
import { cookiesFor, parseSetCookie } from "../../dist/handlers/proxy/cookies.js";
import { Login } from "../../dist/handlers/proxy/login.js";
import { AddressRewriter } from "../../dist/handlers/proxy/response-headers.js";
import { parsePreferences } from "../../dist/handlers/xslt/source/negotiation.js";
import { prologOf } from "../../dist/handlers/xslt/source/prolog.js";
import { fuzz, mutated } from "./support.js";

/** Node gives a header's bytes as Latin-1. */
const headers = (samples, tokens) => mutated(samples, tokens).map((text) => Buffer.from(text).toString("latin1"));
const HEADS = headers(
  [
    "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nX: a\r\n b\r\nContent-Length: 2",
    "HTTP/1.0 200 OK\nTransfer-Encoding: chunked",
  ],
  ["\r", "\r\n", ":", ",", " ", "\nContent-Length: 3"],
);

test("a mended head has only whole header lines, and never both a length and chunks", () =>
  fuzz(
    fc.property(HEADS, (head) => {
      const mended = mendHead(`${head}\n\n`);
      expect(mended).toMatch(/^[^\r\n]*(\r\n[!-9;-~]+:[^\r\n]*)*\r\n\r\n$/);
      expect(/\nContent-Length:/i.test(mended) && /\nTransfer-Encoding:.*chunked/i.test(mended)).toBe(false);
    }),
  ));

test("the parser gets the same bytes however an answer is cut up", () =>
  fuzz(
    fc.property(HEADS, fc.integer({ min: 1, max: 9 }), (head, step) => {
      const bytes = Buffer.from(`HTTP/1.1 100 Continue\r\n\r\n${head}\r\n\r\nbody\n\n`, "latin1");
      const passed = (size) => {
        const socket = new PassThrough();
        new Connection(socket).begin({ answer: undefined, onBodyBytes() {} });
        for (let at = 0; at < bytes.length; at += size) socket.push(bytes.subarray(at, at + size));
        return socket.read(socket.readableLength);
      };
      expect(passed(step)).toEqual(passed(bytes.length));
    }),
  ));

test("any challenge gives no login, or a valid header", () =>
  fuzz(
    fc.property(
      headers(
        ['Basic realm="a", Digest realm="b\\"", nonce="n", qop="auth", algorithm=MD5-sess, opaque=o'],
        ['"', "\\", "=", ","],
      ),
      fc.string({ unit: "binary" }),
      (challenge, credentials) => {
        const header = Login.for(challenge)?.authorization(credentials, "GET", "/");
        expect(() => validateHeaderValue("Authorization", header ?? "")).not.toThrow();
      },
    ),
  ));

test("any Set-Cookie adds at most one cookie, in a valid header", () =>
  fuzz(
    fc.property(
      headers(["a=1; Path=/; Max-Age=9; Expires=Thu, 01 Jan 2099 00:00:00 GMT"], [";", "=", "\r"]),
      (text) => {
        const header = cookiesFor("/a", "kept=1", [parseSetCookie(text, "/doc")]);
        validateHeaderValue("Cookie", header);
        expect(header.split(";").length).toBeLessThanOrEqual(2);
      },
    ),
  ));

test("an address at the upstream never becomes one on another host", () => {
  const target = "http://upstream.test/app/doc";
  const rewriter = new AddressRewriter(target, undefined, "/app", "");
  return fuzz(
    fc.property(
      headers(["http://upstream.test/app/a?b#c", "/app//other.test/"], ["/", "\\", "..", "@", "\t"]),
      (address) => {
        const rewritten = rewriter.address(address);
        if (rewritten !== address && rewritten.startsWith("/") && !address.startsWith("/")) {
          expect(new URL(rewritten, "http://site.test").host).toBe("site.test");
        }
        expect(rewriter.cookie(`a=1;${address}`) + rewriter.refresh(`1;url=${address}`)).toMatch(/^a=1.*1;url=/s);
      },
    ),
  );
});

test("any Accept header gives qualities from 0 to 1", () =>
  fuzz(
    fc.property(headers(["text/html, text/*;q=0.5, */*; q=1e3"], [";", ",", "q=", "-"]), (header) => {
      for (const quality of parsePreferences(header).values()) expect(quality >= 0 && quality <= 1).toBe(true);
    }),
  ));

test("any data: address gives no more bytes than it has, or one of our errors", () =>
  fuzz(
    fc.property(mutated(["text/xsl;charset=utf-8;base64,PGEvPg==", ",%3Ca/%3E"], ["%", ",", ";"]), (rest) => {
      try {
        expect(readDataUrl(`data:${rest}`).size).toBeLessThanOrEqual(rest.length);
      } catch (error) {
        expect(error).toBeInstanceOf(ResourceError);
      }
    }),
  ));

test("any text gives a prolog whose links are written in it", () => {
  const link = '<?xml-stylesheet type="text/xsl" href="a.xsl"?>';
  const samples = [`<?xml version="1.0" encoding="latin1"?>${link}<!DOCTYPE r [<!ENTITY e "u">]><r xmlns="&e;">`];
  return fuzz(
    fc.property(mutated(samples, ["<", ">", "<?", "?>", "<!--", "&", '"', "]", "\ufeff"]), (text) => {
      const { links } = prologOf("file:///a.xml", () => Buffer.from(text), new Resolver({ roots: [] }));
      expect(links.length).toBeLessThan(text.split("xml-stylesheet").length);
    }),
  );
});
