import { validateHeaderValue } from "node:http";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ResourceError } from "../../dist/engine/errors.js";
import { AnswerParser } from "../../dist/engine/resources/network/answer-parser.js";
import { readDataUrl } from "../../dist/engine/resources/network/data-url.js";
import { headOf } from "../../dist/engine/resources/network/http-message.js";
import { Resolver } from "../../dist/engine/resources/resolver.js";
import { cookiesFor, parseSetCookie } from "../../dist/handlers/proxy/cookies.js";
import { Login } from "../../dist/handlers/proxy/login.js";
import { AddressRewriter } from "../../dist/handlers/proxy/response-headers.js";
import { parsePreferences } from "../../dist/handlers/xslt/source/negotiation.js";
import { prologOf } from "../../dist/handlers/xslt/source/prolog.js";
import { fuzz, mutated } from "./support.js";

/** Node gives a header's bytes as Latin-1. */
const headers = (samples, tokens) => mutated(samples, tokens).map((text) => Buffer.from(text).toString("latin1"));
const ANSWERS = headers(
  [
    "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 4\r\nX: a\r\n b\r\nContent-Length: 4\r\n\r\nbody",
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;a=b\r\nbo\r\n02\r\ndy\r\n0\r\nX: y\r\n\r\n",
    "HTTP/1.0 200 OK\nContent-Type: a/b\n\nbody",
  ],
  ["\r", "\r\n", ":", ",", " ", "0", "\nContent-Length: 3", "\r\nTransfer-Encoding: chunked"],
);

function parsedInSteps(answer, step) {
  const parser = new AnswerParser("GET");
  let body = "";
  try {
    for (let at = 0; at < answer.length; at += step) {
      body += parser.read(Buffer.from(answer.slice(at, at + step), "latin1")).toString("latin1");
    }
  } catch (error) {
    return { code: error.code };
  }
  return { head: parser.head, body, isComplete: parser.isComplete, allowsReuse: parser.allowsReuse };
}

test("any answer is refused, or read the same however it is cut up, with no line end in a header", () =>
  fuzz(
    fc.property(ANSWERS, fc.integer({ min: 1, max: 9 }), (answer, step) => {
      const whole = parsedInSteps(answer, answer.length);
      expect(parsedInSteps(answer, step)).toEqual(whole);
      if ("code" in whole) expect(whole.code).toBe("ERR_INVALID_ANSWER");
      else expect(whole.head?.rawHeaders.join() ?? "").not.toMatch(/[\r\n]/);
    }),
  ));

test("a connection is kept only after an answer that ends where it says, in one way", () =>
  fuzz(
    fc.property(ANSWERS, (answer) => {
      const { head, allowsReuse } = parsedInSteps(answer, answer.length);
      if (!allowsReuse) return;
      expect(["content-length", "transfer-encoding"].filter((name) => name in head.headers).length).toBeLessThan(2);
      expect(parsedInSteps(answer.slice(0, -1), answer.length).isComplete).toBe(false);
      expect(parsedInSteps(`${answer}x`, answer.length + 1).allowsReuse).toBe(false);
    }),
  ));

test("chunks of any sizes give their bytes", () =>
  fuzz(
    fc.property(
      fc.array(fc.string({ minLength: 1, maxLength: 40 })),
      fc.integer({ min: 1, max: 99 }),
      (chunks, step) => {
        const framed = [...chunks, ""].map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join("");
        const answer = `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${framed}`;
        expect(parsedInSteps(answer, step)).toMatchObject({ body: chunks.join(""), allowsReuse: true });
      },
    ),
  ));

test("no path or header adds a line to a request", () =>
  fuzz(
    fc.property(fc.array(mutated(["a"], ["\r\n", " ", ":", "\u010a"]), { minLength: 3, maxLength: 3 }), (texts) => {
      const [path, name, value] = texts;
      let head = "";
      try {
        head = headOf({ origin: new URL("http://a.test"), path, method: "GET", headers: new Map([[name, value]]) });
      } catch (error) {
        expect(error.message).toContain("a character that HTTP does not allow");
        return;
      }
      expect(Buffer.from(head, "latin1").toString("latin1")).toMatch(
        /^GET [^ \r\n]+ HTTP\/1.1(\r\n[!-9;-~]+: .*){3}\r\n\r\n$/,
      );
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
