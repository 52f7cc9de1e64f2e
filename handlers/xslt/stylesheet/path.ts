import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { resolvePath } from "../../../config/option-types.js";
import type { Expression } from "../../../expressions/expression.js";
import type { Request } from "../../core/request.js";

const isUrl = (text: string) => /^(?:https?|file):\/\//i.test(text) && URL.canParse(text);

/** The URI of a path or URL in the config. */
export function configuredUri(root: string, text: string): string {
  return isUrl(text) ? new URL(text).href : pathToFileURL(resolvePath(root, text)).href;
}

export interface NamedStylesheet {
  readonly uri: string;
  /** The folder that the config's own text names, where that is known only now. */
  readonly folder?: string;
  readonly fromRequest?: boolean;
}

/** The path on a `Stylesheet` or `Then` line. */
export class StylesheetPath {
  readonly constant: NamedStylesheet | undefined;

  constructor(
    private readonly expression: Expression,
    private readonly root: string,
  ) {
    const { constant } = expression;
    this.constant = constant === undefined ? undefined : { uri: configuredUri(root, constant) };
  }

  /** Undefined if a client's text leads out of the folder that the text before it names. */
  for(request: Request): NamedStylesheet | undefined {
    if (this.constant) return this.constant;
    const parts = this.expression.parts(request);
    const text = parts.map((part) => part.text).join("");
    const firstOfClient = parts.findIndex((part) => part.fromRequest);
    const fromRequest = firstOfClient >= 0;
    if (text === "" || text.includes("\0")) return undefined;
    if (isUrl(text)) return { uri: new URL(text).href, fromRequest };

    const file = resolvePath(this.root, text);
    const uri = pathToFileURL(file).href;
    if (!fromRequest) return { uri, folder: dirname(file) };
    const start = parts
      .slice(0, firstOfClient)
      .map((part) => part.text)
      .join("");
    // With no start of the config's own, the file must be in a folder that may be read anyway.
    if (start === "") return { uri, fromRequest };
    const folder = dirname(resolvePath(this.root, `${start}x`));
    return file.startsWith(folder + sep) ? { uri, folder, fromRequest } : undefined;
  }
}
