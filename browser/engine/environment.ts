import type { Environment } from "../../engine/environment.js";
import { located, ResourceError } from "../../engine/errors.js";
import type { Resolver } from "../../engine/resources/resolver.js";
import { resolveUri } from "../../engine/resources/uri.js";
import { UTF_8 } from "./encodings.js";

/** The text of a document, and the address that its references are relative to. */
export interface Markup {
  readonly uri: string;
  readonly text: string;
}

/** Fetches XML from the page's own origin. It blocks, because `XSLTProcessor`'s methods are synchronous. */
export function fetchText(uri: string): Markup {
  const isOwn = (address: string) => address.startsWith("data:") || new URL(address).origin === self.origin;
  if (!isOwn(uri)) throw new ResourceError("denied", `${uri} is not on this page's origin`);
  const request = new XMLHttpRequest();
  try {
    request.open("GET", uri, false);
    // Whatever type the server names, the XML declaration then decides the encoding.
    request.overrideMimeType("text/xml");
    request.send();
  } catch (cause) {
    throw new ResourceError("network", `${uri} cannot be fetched`, {}, { cause });
  }
  const { status, responseURL } = request;
  if (!isOwn(responseURL || uri)) throw new ResourceError("denied", `${uri} leads away from this page's origin`);
  if (status >= 400) throw new ResourceError("missing", `${uri} answered with the status ${status}`);
  return { uri: responseURL || uri, text: request.responseText };
}

/** Parsing, compiling and transforming call only these two methods. */
const resolver: Pick<Resolver, "resolve" | "read"> = {
  resolve(reference, baseUri) {
    const uri = resolveUri(reference, baseUri);
    if (uri === undefined) throw new ResourceError("missing", `"${reference}" is not a valid address`);
    return uri;
  },
  read(address) {
    const { uri, text } = fetchText(address);
    return { uri, bytes: UTF_8.encode(text) };
  },
};

export const environment: Environment = {
  resolver: resolver as Resolver,
  onMessage(message) {
    if (message.kind === "message") console.log(message.text);
    else console.warn(`XSLTProcessor: ${located(message, message.text)}`);
  },
};
