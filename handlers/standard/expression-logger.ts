import { defineHandler, PHASES } from "../core/contract.js";
import { option } from "../core/options.js";

const orDash = (value: string) => `&if(${value},${value},-)`;
const COMBINED = `$A - ${orDash("$u")} [$t] "$r" $s $b "${orDash("&header(Referer)")}" "${orDash("&header(User-Agent)")}"`;

export const ExpressionLoggerClass = defineHandler({
  help: "Appends a line to a log, and passes.",
  phases: PHASES,
  mainPhase: "Log",
  options: {
    File: option.path("The log. Default: standard output."),
    Pi3Expression: option.expression("The line. Default: the combined log format."),
  },
  create({ File, Pi3Expression }, setup) {
    const format = Pi3Expression ?? setup.compile(COMBINED);
    const log = setup.openLog(File);
    return (request) => {
      log.write(request.observe(format));
      return "CONTINUE";
    };
  },
});
