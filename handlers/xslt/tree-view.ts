import { StoredBody } from "../core/body.js";
import type { Request } from "../core/request.js";

const PLAIN_XML = /^(?:application|text)\/xml\b/i;
const DECLARATION = /^<\?xml\s[^>]*>/;
const EMPTY_STYLE = Buffer.from('<?xml-stylesheet type="text/css" href="data:text/css,"?>');
const PROLOG_BYTES = 2048;

/**
 * A browser shows XML that has no style as a tree of tags, but it showed the text of a result of its own XSLT. An empty
 * CSS stylesheet makes it do that again. Programs get the result as it is.
 */
export function avoidTreeView(request: Request): void {
  const { response } = request;
  if (!(response.body instanceof StoredBody) || !PLAIN_XML.test(response.type ?? "")) return;
  response.vary("Accept");
  if (!request.header("Accept")?.includes("text/html")) return;
  const { bytes } = response.body;
  const prolog = bytes.toString("latin1", 0, PROLOG_BYTES);
  // A zero byte is a sign of UTF-16, into which ASCII cannot be inserted.
  if (prolog === "" || prolog.includes("<?xml-stylesheet") || prolog.includes("\0")) return;
  const start = DECLARATION.exec(prolog)?.[0].length ?? 0;
  response.body = Buffer.concat([bytes.subarray(0, start), EMPTY_STYLE, bytes.subarray(start)]);
}
