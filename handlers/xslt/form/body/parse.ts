import type { Environment } from "../../../../engine/environment.js";
import { parseDocument } from "../../../../engine/input/parse.js";
import { parseContentType } from "../../../../engine/resources/network/http-body.js";
import { loadBytes } from "../../../../engine/resources/uploads.js";
import type { XmlDocument } from "../../../../engine/xml/tree.js";
import { formDocument } from "./document.js";
import { readFields } from "./fields.js";
import type { PostedBody } from "./posted.js";

/** The source document that a body stands for. A malformed form throws an `HttpError`. */
export function postedDocument(posted: PostedBody, uri: string, environment: Environment): XmlDocument {
  const { content, format, contentType } = posted;
  if (format === "form") return formDocument(readFields(posted, environment.watchdog), uri);
  const { charset } = parseContentType(contentType);
  return parseDocument({ uri, bytes: loadBytes(content), charset }, { format, untrusted: true }, environment);
}
