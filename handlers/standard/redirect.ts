import { escapeUrlComponent } from "../../expressions/escape.js";
import type { Expression } from "../../expressions/expression.js";
import { ANSWERING_PHASES, defineHandler } from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import { encodePath } from "../core/url-path.js";

/** The address, with each piece of a client's text encoded for the part that it lands in. */
function addressFrom(expression: Expression, request: Request): string {
  let address = "";
  for (const { text, fromRequest, form } of expression.parts(request)) {
    if (!fromRequest || form === "url") address += text;
    else if (/[?#]/.test(address)) address += escapeUrlComponent(text);
    // A second slash at the start would make the client's text the name of a host.
    else address += encodePath(address === "/" ? text.replace(/^\/+/, "") : text);
  }
  return /^\/[^/]/.test(expression.source) ? address.replace(/^[/\\]+/, "/") : address;
}

export const RedirectClass = defineHandler({
  help: "Sends the client to another address, or starts dispatch again with another path.",
  phases: ANSWERING_PHASES,
  mainPhase: "Handle",
  options: {
    To: option.expression("A path or URL. Text from the request is percent-encoded; `$q` already is.").required(),
    StatusCode: option.integer("The status of the redirect.", { min: 300, max: 399 }).default("302"),
    Internal: option.boolean("Serve the path at once, checks included, without telling the client.").default("No"),
  },
  create({ To, StatusCode, Internal }, setup) {
    if (Internal && /^(?:[a-z][a-z\d+.-]*:)?\/\//i.test(To.source)) {
      setup.fault(`an internal redirect needs a path of this site, not the URL "${To.source}"`, setup.placeOf("To"));
    }
    return (request) => {
      const address = addressFrom(To, request);
      if (Internal) {
        const base = address.startsWith("/") ? "" : encodePath(request.path.replace(/[^/]*$/, ""));
        return request.redirectInternally(base + address);
      }
      request.response.status = StatusCode;
      request.response.headers.set("Location", /^\/(?!\/)/.test(address) ? request.mountPath + address : address);
      return "COMPLETED";
    };
  },
});
