import { STATUS_CODES } from "node:http";
import { escapeMarkup } from "../../expressions/escape.js";
import { isHttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import { devErrorPage } from "../dev/error-page.js";

const STYLE = [
  ":root{color-scheme:light dark}",
  "body{font:1rem/1.5 system-ui,sans-serif;max-width:44rem;margin:15vh auto;padding:0 1.5rem}",
  "h1{font-size:1.6rem;font-weight:600}h1 span{opacity:.5}",
  "p{white-space:pre-wrap;overflow-wrap:anywhere}",
].join("");

/** The message of the error, if the client may see it. */
function detailOf({ failure }: Request): string | undefined {
  return isHttpError(failure) && failure.expose ? failure.message : undefined;
}

/** Gives the response the built-in page for its status. */
export function describeErrorPage(request: Request): void {
  const { response } = request;
  const title = STATUS_CODES[response.status] ?? "Error";
  const detail = detailOf(request);
  response.discardBody();
  response.type = "text/html; charset=utf-8";
  if (request.site.dev && request.failure !== undefined) {
    response.body = devErrorPage(request, title);
    return;
  }
  response.body = `<!DOCTYPE html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>${response.status} ${title}</title>
<style>${STYLE}</style>
<h1><span>${response.status}</span> ${title}</h1>
${detail === undefined ? "" : `<p>${escapeMarkup(detail)}</p>\n`}</html>
`;
}
