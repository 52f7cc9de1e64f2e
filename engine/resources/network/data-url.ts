import { ResourceError } from "../../errors.js";
import type { Download } from "./downloads.js";

const percentDecoded = (text: string) =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));

/** What a `data:` address holds (RFC 2397). It must be as `URL` spells it, which is in ASCII. */
export function readDataUrl(uri: string): Download {
  const comma = uri.indexOf(",");
  if (comma < 0) throw new ResourceError("missing", "a data: address needs a comma before its content");
  const [mediaType, ...parameters] = uri
    .slice("data:".length, comma)
    .toLowerCase()
    .split(";")
    .map((part) => part.trim());
  const bytes = Buffer.from(percentDecoded(uri.slice(comma + 1)), parameters.at(-1) === "base64" ? "base64" : "latin1");
  const charset = parameters.find((parameter) => parameter.startsWith("charset="))?.slice("charset=".length);
  return { uri, bytes, mediaType, charset, stamp: "data", modified: 0, size: bytes.length };
}
