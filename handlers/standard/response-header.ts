import type { Place } from "../../config/errors.js";
import { textWithExpression } from "../../config/option-types.js";
import { TOKEN } from "../../engine/resources/network/http-message.js";
import { ANSWERING_PHASES, defineHandler } from "../core/contract.js";
import { option } from "../core/options.js";
import type { Response } from "../core/response.js";

/** The server works these out from the body, and a wrong value would corrupt the connection. */
const COMPUTED = /^(?:content-length|transfer-encoding|trailer|connection|content-range)$/i;

function headerName(text: string): string {
  if (!TOKEN.test(text)) throw new Error(`"${text}" cannot be the name of a header`);
  if (COMPUTED.test(text)) throw new Error(`the server writes ${text} itself, and it cannot be changed`);
  return text;
}

function headerLine(line: string, place: Place) {
  const colon = line.indexOf(":");
  if (colon < 0) throw new Error(`"${line}" must be a header's name, a colon and its value`);
  return { name: headerName(line.slice(0, colon).trim()), value: line.slice(colon + 1).trim(), place };
}

/** A config's rule for caching is meant for ordinary pages: it must not make a cache keep a failure or a personal page. */
function mayChange(name: string, { status, headers, isPrivate }: Response, value = ""): boolean {
  if (!/^(?:cache-control|expires)$/i.test(name) || /\bno-store\b/i.test(value)) return true;
  // Even the visitor's own browser would show a personal page as it was before their last post.
  if (isPrivate && !/\b(?:private|no-cache)\b/i.test(value)) return false;
  return status < 500 && !/\b(?:private|no-store)\b/i.test(headers.all("cache-control").join());
}

export const ResponseHeaderClass = defineHandler({
  help: "Changes the headers of the response, whichever handler makes it, and passes.",
  phases: ANSWERING_PHASES,
  mainPhase: "Init",
  options: {
    Set: textWithExpression("`Name: expression`. It replaces the header's values.").map(headerLine).repeatable(),
    Add: textWithExpression("`Name: expression`. It adds one more value.").map(headerLine).repeatable(),
    Remove: option.text("The name of a header to leave out.").map(headerName).repeatable(),
  },
  create(options, setup) {
    const compile = (lines: typeof options.Set) =>
      lines.flatMap(({ name, value, place }) => {
        try {
          return [{ name, expression: setup.compile(value) }];
        } catch (error) {
          setup.fault(error, place);
          return [];
        }
      });
    const [replacing, adding] = [compile(options.Set), compile(options.Add)];

    return (request) => {
      const { response } = request;
      // An empty value sends nothing, so that `&if` can decide whether there is a header.
      const evaluate = (lines: typeof adding) =>
        lines.map(({ name, expression }) => [name, expression.evaluate(request)]).filter(([, value]) => value !== "");
      const [replacements, additions] = [evaluate(replacing), evaluate(adding)];
      response.beforeSending((headers) => {
        for (const name of options.Remove) if (mayChange(name, response)) headers.delete(name);
        for (const [name, value] of replacements) if (mayChange(name, response, value)) headers.set(name, value);
        // After an internal redirect, this line has run twice.
        for (const [name, value] of additions) {
          if (mayChange(name, response, value) && !headers.all(name).includes(value)) headers.add(name, value);
        }
      });
      return "CONTINUE";
    };
  },
});
