import { defineHandler, PHASES } from "../core/contract.js";
import { jsonLine } from "../core/log-line.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";

const orDash = (value: string) => `&if(${value},${value},-)`;
const COMBINED = `$A - ${orDash("$u")} [$t] "$r" $s $b "${orDash("&header(Referer)")}" "${orDash("&header(User-Agent)")}"`;

/** Describes a request by the address that the client asked for, which an internal redirect does not change. */
function jsonEntry(request: Request, message: string | undefined): string {
  const [method, target] = request.requestLine.split(" ");
  const mark = target.indexOf("?");
  return jsonLine({
    time: new Date().toISOString(),
    method,
    path: mark < 0 ? target : target.slice(0, mark),
    query: mark < 0 ? undefined : target.slice(mark + 1),
    status: request.response.status,
    bytes: request.response.bytesSent,
    ms: Number((performance.now() - request.startedAt).toFixed(3)),
    address: request.client.address,
    user: request.user || undefined,
    referer: request.peekHeader("referer"),
    agent: request.peekHeader("user-agent"),
    message,
  });
}

export const ExpressionLoggerClass = defineHandler({
  help: "Appends a line to a log, and passes.",
  phases: PHASES,
  mainPhase: "Log",
  options: {
    File: option.path("The log. Default: standard output."),
    Pi3Expression: option.expression("The line, or in JSON its `message`. Default: the combined log format."),
    Format: option.choice("`json` writes one object a line. Default: as `--log-format` says.", ["text", "json"]),
  },
  create({ File, Pi3Expression, Format }, setup) {
    const isJson = (Format ?? setup.site.logFormat) === "json";
    const text = Pi3Expression ?? setup.compile(COMBINED);
    const log = setup.openLog(File);
    return (request) => {
      if (request.isProbe) return "CONTINUE";
      log.write(
        isJson ? jsonEntry(request, Pi3Expression && request.formatForLog(Pi3Expression)) : request.formatForLog(text),
      );
      return "CONTINUE";
    };
  },
});
