import { X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { METHODS } from "node:http";
import type { Place } from "../../config/errors.js";
import { didYouMean } from "../../config/nearest.js";
import { Option } from "../../config/option.js";
import { textWithExpression } from "../../config/option-types.js";
import { type Expression, ExpressionError } from "../../expressions/expression.js";
import { defineHandler, type LoadContext } from "../core/contract.js";
import { option } from "../core/options.js";
import { decodePath } from "../core/url-path.js";
import { READ_METHODS } from "../shared/methods.js";
import type { HeaderRule } from "./identity.js";
import { ProxyHandler } from "./proxy.js";
import { isSettable } from "./request-headers.js";
import { Upstream } from "./upstream.js";

/** The longest delay that Node's timers take. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

function upstreamUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password)
    throw new Error("Upstream must have no user or password. Give them in Credentials");
  if (url && /^https?:$/.test(url.protocol) && !url.search && !url.hash) return url;
  throw new Error(`Upstream must be an http or https URL with no query, such as "http://127.0.0.1:3000"`);
}

function pathPrefix(text: string): string {
  const path = /^\/[^?#]*$/.test(text) ? decodePath(text) : undefined;
  if (path === undefined) throw new Error(`StripPrefix must be a path such as "/shop", not "${text}"`);
  return path.replace(/\/$/, "");
}

/** The message leaves the line's text out, since that may hold a secret. */
function headerLine(line: string, place: Place) {
  const [, name, text] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:(.*)$/s.exec(line) ?? [];
  if (name === undefined) throw new Error(`RequestHeader must be a name, ":" and a value, such as "X-Site: shop"`);
  if (name.startsWith("'")) throw new Error("RequestHeader needs double quotes, not single ones");
  if (!isSettable(name))
    throw new Error(`RequestHeader cannot set ${name}, which describes the connection or the body`);
  return { name, text: text.trim(), place };
}

/** Compiles an expression that may hold a secret, so an error does not quote it. */
function compileSecret(text: string, compiler: { compile(text: string): Expression }): Expression {
  try {
    return compiler.compile(text);
  } catch (error) {
    throw error instanceof ExpressionError
      ? new ExpressionError(error.message.replace(`"${text}"`, "the value"))
      : error;
  }
}

const secretExpression = (help: string) =>
  new Option({ name: "expression", read: ({ text }, context: LoadContext) => compileSecret(text, context) }, help);

function method(text: string): string {
  if (METHODS.includes(text.toUpperCase())) return text.toUpperCase();
  throw new Error(`Methods does not know "${text}".${didYouMean(text, METHODS)}`);
}

/** The certificates in a PEM file, or the one in a DER file. */
async function certificates(file: string): Promise<X509Certificate[]> {
  const bytes = await readFile(file);
  const blocks = bytes.toString("latin1").match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [
    bytes,
  ];
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    throw new Error(`${file} holds no certificate, in PEM or DER form`);
  }
}

export const ProxyClass = defineHandler({
  help: "Passes the request to another server, and answers with its response.",
  options: {
    Upstream: option.text("The other server's URL. The request's path is added to it.").map(upstreamUrl).required(),
    Timeout: option.seconds("How long the upstream may keep silent before the answer is 504.").default("30"),
    PreserveHost: option.boolean("Whether the upstream gets the visitor's Host in place of its own.").default("No"),
    StripPrefix: option
      .text("A start of the path that the upstream does not get. It is put back in redirects and cookie paths.")
      .map(pathPrefix),
    RequestHeader: textWithExpression("Name: expression. A header for the upstream; an empty value removes it.")
      .map(headerLine)
      .repeatable(),
    Credentials: secretExpression("user:password, for an upstream that asks for Basic or Digest."),
    TrustCertificate: option
      .path("The upstream's certificate, which is trusted whatever name it bears; or that of its authority.")
      .map(certificates),
    Methods: option
      .text("The methods that are passed on; GET includes HEAD. Others get 405. Default: all.")
      .map(method)
      .list(),
    CacheAnswers: option.boolean("Whether answers are kept for as long as their headers allow.").default("No"),
  },
  async create(options, setup) {
    const { site } = setup;
    const { Upstream: root, Credentials: credentials, TrustCertificate: trusted } = options;
    if (trusted && root.protocol !== "https:") {
      setup.fault("TrustCertificate needs an Upstream that starts with https:", setup.placeOf("TrustCertificate"));
    }
    if (credentials?.constant && !credentials.constant.includes(":")) {
      setup.fault(`Credentials must be a user, ":" and a password`, setup.placeOf("Credentials"));
    }
    const rules: HeaderRule[] = [];
    for (const { name, text, place } of options.RequestHeader) {
      try {
        rules.push({ name, value: compileSecret(text, setup) });
      } catch (error) {
        setup.fault(error, place);
      }
    }
    // A site with no upstream loads neither TLS nor the rules of caching.
    const { HttpClient } = await import("../../engine/resources/network/http-client.js");
    const cache = options.CacheAnswers ? new (await import("./answer-cache.js")).AnswerCache(site) : undefined;
    const client = new HttpClient({ timeout: Math.min(Math.ceil(options.Timeout * 1000), MAX_TIMEOUT_MS), trusted });
    site.onClose(() => client.close());
    const { PreserveHost: preserveHost, StripPrefix: stripPrefix = "" } = options;
    const methods = [...new Set(options.Methods.flatMap((name) => (name === "GET" ? READ_METHODS : name)))];
    const upstream = new Upstream(client, cache);
    return new ProxyHandler({ root, stripPrefix, methods, preserveHost, rules, credentials }, upstream);
  },
});
