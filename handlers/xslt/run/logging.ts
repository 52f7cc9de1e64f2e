import { located } from "../../../engine/errors.js";
import type { Request } from "../../core/request.js";
import type { Log } from "../../core/site.js";
import { usedFilesOf } from "../../shared/used-files.js";
import { hasFlag, type XsltOptions } from "../options.js";
import type { Report } from "./job.js";

/** Logs what a job has reported: messages, warnings, and what the flags of `Options` ask for. */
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
