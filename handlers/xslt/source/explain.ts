import { percentEncode } from "../../../expressions/escape.js";
import type { Request } from "../../core/request.js";

/** Under `--dev`, tells the developer which stylesheets were chosen and why, or why none was. */
export function explain({ site, response }: Request, text: () => string): void {
  if (site.dev) response.headers.set("X-Pixsl-Stylesheet", text().replace(/[^ -~]+/g, percentEncode));
}
