import { ANSWERING_PHASES, defineHandler, PHASES, RESULTS } from "../core/contract.js";
import { option } from "../core/options.js";

export const ActionClass = defineHandler({
  help: "Evaluates expressions for their `&dbreplace` calls, and passes.",
  phases: PHASES,
  options: { Pi3Expression: option.expression("What to evaluate.").repeatable().required() },
  create:
    ({ Pi3Expression }) =>
    (request) => {
      for (const expression of Pi3Expression) expression.evaluate(request);
      return "CONTINUE";
    },
});

export const DebugClass = defineHandler({
  help: "Writes a line to the debug log, or without one to the error log, and passes.",
  phases: PHASES,
  options: { Pi3Expression: option.expression("The line.").default("$N $r -> $f") },
  create:
    ({ Pi3Expression }, { site }) =>
    (request) => {
      const line = request.formatForLog(Pi3Expression);
      if (site.log.debugging) site.log.debug(line);
      else site.log.warn(line);
      return "CONTINUE";
    },
});

export const ReturnCodeClass = defineHandler({
  help: "Returns a fixed result.",
  phases: PHASES,
  options: { ReturnCode: option.choice("The result.", RESULTS).default("COMPLETED") },
  create:
    ({ ReturnCode }) =>
    () =>
      ReturnCode,
});

export const StatusCodeClass = defineHandler({
  help: "Sets the status and completes the phase. A status of 300 or more answers the request.",
  phases: ANSWERING_PHASES,
  mainPhase: "Handle",
  options: { StatusCode: option.integer("The status.", { min: 200, max: 599 }).required() },
  create:
    ({ StatusCode }) =>
    (request) => {
      request.response.status = StatusCode;
      return "COMPLETED";
    },
});
