import { LimitError, located, PixslError } from "../../engine/errors.js";
import { HttpError } from "../http-error.js";
import type { Request } from "../request.js";
import type { Log } from "../site.js";
import { usedFilesOf } from "../used-files.js";
import type { Access } from "./access.js";
import type { Blame, Report } from "./jobs/job.js";
import { RETRY_AFTER } from "./jobs/pool.js";
import { hasFlag, type XsltOptions } from "./options.js";

/** A stylesheet was edited between the lookup of its parameters and its run. */
export class StylesheetChanged extends Error {}

function badBody(cause: Error): HttpError {
  const reason = cause instanceof PixslError ? cause.reason : cause.message;
  const place = cause instanceof PixslError && cause.line ? ` at line ${cause.line}, column ${cause.column}` : "";
  return new HttpError(400, `the body cannot be read${place}: ${reason}`, { expose: true });
}

/** The error that gives a failed job its status. What is the site's own fault stays as it is, and is a 500. */
export function failureOf({ failure: cause, blame }: { failure: Error; blame?: Blame }, access: Access): Error {
  if (blame === "edit") return new StylesheetChanged(cause.message);
  if (blame === "posted") return badBody(cause);
  if (blame === "write") return new HttpError(403, cause.message, { cause });
  if (blame === "slow network") return new HttpError(504, cause.message, { cause });
  const isUpstreams = blame === "network" || (blame === "source" && access.permissions.siteMap.upstream !== undefined);
  return isUpstreams ? new HttpError(502, cause.message, { cause }) : cause;
}

/** A page that ran out of time may succeed when the server has less to do. */
export function withTimeoutStatus(error: unknown): unknown {
  if (!(error instanceof LimitError && error.limit === "Timeout")) return error;
  return new HttpError(503, error.message, { cause: error, headers: RETRY_AFTER });
}

/** Passes on what the engine had to say: messages, warnings, and what the flags of `Options` ask for. */
export class Reporter {
  private readonly warnsOfEntities: boolean;
  private readonly times: boolean;

  constructor(
    private readonly log: Log,
    options: XsltOptions,
  ) {
    this.warnsOfEntities = hasFlag(options, "WarnNetEntities");
    this.times = hasFlag(options, "Timing");
  }

  pass({ notes, record }: Report, request?: Request): void {
    const { log } = this;
    const context = request?.requestLine;
    if (request?.site.dev) usedFilesOf(request.site).addRecord(record, request);
    for (const message of notes.messages) {
      log[message.kind === "message" ? "info" : "warn"](located(message, message.text), context);
    }
    if (this.warnsOfEntities) {
      const fetched = record.filter(
        ({ purpose, uri, size }) => purpose === "entity" && size > 0 && uri.startsWith("http"),
      );
      for (const uri of new Set(fetched.map((each) => each.uri)))
        log.warn(`${uri} was fetched from the network`, context);
    }
    for (const step of notes.steps ?? []) log.debug(step);
    for (const line of notes.profile?.split("\n") ?? []) this.inform(line, context);
    if (notes.tree !== undefined) process.stdout.write(`${notes.tree.trimEnd()}\n`);
    if (notes.timing === undefined) return;
    const laps = Object.entries(notes.timing).map(([name, milliseconds]) => [name, milliseconds.toFixed(2)]);
    request?.response.headers.add("Server-Timing", laps.map(([name, time]) => `${name};dur=${time}`).join(", "));
    this.inform(laps.map(([name, time]) => `${name} ${time} ms`).join(", "), context);
  }

  hit(request: Request): void {
    if (this.times) request.response.headers.add("Server-Timing", "cache;desc=hit;dur=0");
  }

  private inform(line: string, context: string | undefined): void {
    if (this.log.debugging) this.log.debug(`${context}: ${line}`);
    else this.log.info(line, context);
  }
}
