import type { Faults, Place } from "../../config/errors.js";
import { type Definition, hasKey } from "../../config/model.js";
import type { ExpressionCompiler } from "../../expressions/compiler.js";
import type { Expression } from "../../expressions/expression.js";
import type { Request } from "../../handlers/core/request.js";
import type { Site } from "../../handlers/core/site.js";
import { decodePath } from "../../handlers/core/url-path.js";
import { statOf } from "../../handlers/shared/files.js";
import { mapPath } from "../../handlers/shared/mapping.js";
import type { LoadedSite } from "./loaded-site.js";

/** One `ErrorDocument` line. */
export interface ErrorDocument {
  readonly place: Place;
  /** The percent-encoded address, if it is the same for every request. */
  readonly constant: string | undefined;
  /** The address for this request. It is undefined if the client's own text would lead to another folder. */
  addressFor(request: Request): string | undefined;
}

/** Whether a text is a path as it stands: it has no shortcut or call, or it names a file, as `/price$list.xml` may. */
function isLiteral(text: string, site: Site): boolean {
  if (!/\$[A-Za-z]|&\w+\(/.test(text)) return true;
  const path = decodePath(text.split("?", 1)[0]) ?? "";
  return site.mappings.some((mapping) => statOf(mapPath(mapping, path) ?? "")?.isFile());
}

function evaluateAddress(expression: Expression, request: Request): string | undefined {
  let address = "";
  for (const { text, fromRequest, form } of expression.parts(request)) {
    address += fromRequest && form !== "url" ? encodeURIComponent(Buffer.from(text).toString()) : text;
  }
  return /%2f|%5c|\/\.\.(?:\/|$)/i.test(address.split("?", 1)[0]) ? undefined : address;
}

/** Compiles the `ErrorDocument` lines. Of two for one status, the later counts. */
export function loadErrorDocuments(
  root: Definition,
  site: LoadedSite,
  compiler: ExpressionCompiler,
  faults: Faults,
): Map<number, ErrorDocument> {
  const lines = root.settings.filter((line) => hasKey(line, "ErrorDocument"));
  const documents = new Map<number, ErrorDocument>();
  for (const [i, [status, text]] of site.settings.ErrorDocument.entries()) {
    const { place } = lines[i];
    try {
      const expression = isLiteral(text, site) ? undefined : compiler.compile(text);
      const constant = expression ? expression.constant : text;
      const addressFor = (request: Request) => constant ?? (expression && evaluateAddress(expression, request));
      documents.set(status, { place, constant, addressFor });
    } catch (error) {
      faults.add(error, place);
    }
  }
  return documents;
}
