// Adds the element to a page that comes as a stream, and still lets a slow page reach the browser piece by piece.
import { Readable } from "node:stream";
import { decompressed } from "../../engine/resources/network/http-body.js";
import { StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import { essenceOf } from "../../handlers/shared/media-types.js";
import { reserveMemory } from "../../handlers/shared/memory.js";
import { wantsPage } from "../../handlers/xslt/source/audience.js";
import { mentionsProcessor, replaceBody, scriptElement, withScriptElement } from "./script-element.js";
import { decodeStart, peek } from "./streams.js";

/** Says whether a page, or a piece of one, needs `XSLTProcessor`. */
type Test = (markup: Buffer) => Promise<boolean>;

const READABLE_CODING = /^(?:(?:x-)?gzip|br|identity)$/i;
const MAX_DECODED_SIZE = 4 * 2 ** 20;
/** A script or comment that is still open after this many bytes is passed on as it is. */
const MAX_OPEN_SIZE = 256 * 1024;

/** A comment, a script, or an element in which markup is text. It may still be open. */
const SECTION = /<!--.*?(?:-->|$)|<(script|style|textarea|title)[\s>].*?(?:<\/\1\s*>|$)/gis;
const SECTION_END = /(?:-->|<\/\w+\s*>)$/;

/** How much of some markup can be passed on without cutting a tag or a section, and where its first script is. */
function survey(markup: string): { readonly end: number; readonly firstScript: number | undefined } {
  const sections = [...markup.matchAll(SECTION)];
  const last = sections.at(-1);
  const openTag = markup.lastIndexOf("<");
  let end = openTag > markup.lastIndexOf(">") ? openTag : markup.length;
  if (last !== undefined && !SECTION_END.test(last[0].slice(-20))) end = last.index;
  if (markup.length - end > MAX_OPEN_SIZE) end = markup.length;
  const script = sections.find((section) => section.index < end && section[1]?.toLowerCase() === "script");
  return { end, firstScript: script?.index };
}

/** Passes a page on until a piece needs the element, which then goes before that piece's first script. */
async function* insertingLate(request: Request, page: Readable, needs: Test): AsyncIterable<Buffer> {
  // An event handler needs it too. In XML, though, the end of a piece may lie outside the root.
  const mayAppend = essenceOf(request.response.type) === "text/html";
  let held = Buffer.alloc(0);
  let isInserted = false;
  for await (const chunk of page) {
    if (isInserted) {
      yield chunk;
      continue;
    }
    const bytes = Buffer.concat([held, Buffer.from(chunk)]);
    const markup = bytes.toString("latin1");
    const { end, firstScript } = survey(markup);
    const piece = bytes.subarray(0, end);
    isInserted = firstScript === undefined ? mayAppend && mentionsProcessor(piece) : await needs(piece);
    held = bytes.subarray(isInserted ? bytes.length : end);
    const place = firstScript ?? end;
    if (isInserted)
      yield* [bytes.subarray(0, place), Buffer.from(scriptElement(request, markup)), bytes.subarray(place)];
    else yield piece;
  }
  yield held;
}

/** A page that comes without delay, and does not need the element, keeps its bytes, compression and validators. */
export async function addToStream(request: Request, body: Readable, needs: Test): Promise<void> {
  const { response } = request;
  const coding = response.headers.get("content-encoding");
  if (coding !== undefined && !READABLE_CODING.test(coding)) return;
  const raw = await peek(request, body);
  const stream = raw.isWhole ? Readable.from([raw.bytes], { objectMode: false }) : body;
  response.body = stream;
  // The answer to a HEAD has a page's headers and no page.
  if (raw.isWhole && raw.bytes.length === 0) return;
  const start = await decodeStart(raw.bytes, coding, MAX_DECODED_SIZE);
  const mayNeedLater = !raw.isWhole && response.length === undefined;
  if (!(mayNeedLater || (await needs(start.bytes))) || !wantsPage(request, undefined)) return;
  if (raw.isWhole && start.isWhole) {
    await reserveMemory(request, start.bytes.length, "fetch");
    replaceBody(response, new StoredBody(withScriptElement(start.bytes, request)));
  } else {
    const page = decompressed(stream, coding).on("error", () => {});
    request.onFinish(() => page.destroy());
    replaceBody(response, Readable.from(insertingLate(request, page, needs), { objectMode: false }));
  }
  // The upstream's ranges and date would stand for its own bytes.
  for (const name of ["content-encoding", "accept-ranges", "last-modified"]) response.headers.delete(name);
}
