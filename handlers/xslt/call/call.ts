// `RequestStylesheet`: a visitor's form becomes a call to the upstream, whose answer then becomes the page.
import { HttpError } from "../../core/http-error.js";
import type { Request } from "../../core/request.js";
import { essenceOf, isJsonType } from "../../shared/media-types.js";
import { allowOnly, FORM_METHODS } from "../../shared/methods.js";
import type { Call } from "../../shared/source-exchange.js";
import { writeAccessOf } from "../access/write-access.js";
import type { Page } from "../cache/page.js";
import { queryAsPost, readPost } from "../form/body/read.js";
import type { XsltOptions } from "../options.js";
import { xmlToJson } from "./json.js";

/** The form that a request brings. A call may change something, so another site must not make a visitor post one. */
export async function readForm(request: Request, options: XsltOptions) {
  allowOnly(request, FORM_METHODS);
  if (request.method !== "POST") return queryAsPost(request, options);
  if (writeAccessOf(request, options.AllowOrigin).crossSite) {
    throw new HttpError(403, "a form on another site cannot make a call, unless AllowOrigin names its origin");
  }
  return readPost(request, options);
}

/** The call that the stylesheet's result stands for. Its cookies are for the visitor, and its other headers for the call. */
export function callOf({ response }: Request, { body: { bytes }, contentType, control }: Page): Call {
  const headers: (readonly [string, string])[] = [["Content-Type", contentType]];
  for (const [name, value] of control.headers) {
    if (name === "Set-Cookie") {
      response.headers.add(name, value);
      response.markPrivate();
    } else headers.push([name, value]);
  }
  const isJsonAsXml = isJsonType(essenceOf(contentType)) && bytes.toString("latin1", 0, 1) === "<";
  return { body: isJsonAsXml ? Buffer.from(xmlToJson(bytes.toString())) : bytes, headers };
}
