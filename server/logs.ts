import { closeSync, mkdirSync, openSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { ConfigError, describePlace, messageOf } from "../config/errors.js";
import { describeFileFault } from "../config/text.js";
import { located, PixslError, TransformError } from "../engine/errors.js";
import { isHttpError } from "../handlers/core/http-error.js";
import { jsonLine, oneLine } from "../handlers/core/log-line.js";
import type { Log, LogFile, LogFormat } from "../handlers/core/site.js";

/** What a reader of standard output may fall behind before lines are dropped. */
const MAX_BACKLOG = 8 * 1024 * 1024;
const ignore = () => {};

export function streamLog(stream: NodeJS.WriteStream): LogFile {
  // A reader that has gone must not end the server.
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
  return { write: (line) => void (stream.writableLength < MAX_BACKLOG && stream.write(`${oneLine(line)}\n`)) };
}

/** A log file. Each line is one append, so that the lines of several workers never mix and a crash loses none. */
export class FileLog implements LogFile {
  private descriptor: number | undefined;
  private isFailing = false;

  constructor(
    private readonly file: string,
    private readonly report: (text: string) => void,
  ) {
    this.reopen();
  }

  /** After a log has been rotated, this starts the new file. If it throws, the old one stays open. */
  reopen(): void {
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      const descriptor = openSync(this.file, "a");
      this.close();
      this.descriptor = descriptor;
    } catch (cause) {
      throw new Error(`the log ${describeFileFault(this.file, cause)}`, { cause });
    }
  }

  write(line: string): void {
    if (this.descriptor === undefined) return;
    try {
      writeSync(this.descriptor, `${oneLine(line)}\n`);
      this.isFailing = false;
    } catch (error) {
      if (this.isFailing) return;
      this.isFailing = true;
      this.report(`the log ${describePlace({ file: this.file })} cannot be written: ${messageOf(error)}`);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** The cause as an operator needs it: with the chain of templates, or for an unforeseen error where it was thrown. */
export function explain(cause: unknown): string {
  const text = messageOf(cause).replaceAll("\n", "; ");
  const origin = isHttpError(cause) ? cause.cause : cause;
  if (origin instanceof TransformError) {
    const frames = origin.templates.slice(0, 5).map((frame) => `; in ${located(frame, frame.template)}`);
    return text + frames.join("");
  }
  if (!(cause instanceof Error) || isHttpError(cause) || cause instanceof PixslError || cause instanceof ConfigError)
    return text;
  const frame = /^\s+(at .*)$/m.exec(cause.stack ?? "")?.[1].replace(/\?version=\w+/, "");
  return frame ? `${text} (${frame})` : text;
}

/** A site's error log and debug log. */
export class SiteLog implements Log {
  debugFile: LogFile | undefined;

  constructor(
    public errors: LogFile,
    private readonly format: LogFormat = "text",
  ) {}

  get debugging(): boolean {
    return this.debugFile !== undefined;
  }

  error(cause: unknown, context?: string): void {
    this.entry("error", explain(cause), context);
  }

  warn(text: string, context?: string): void {
    this.entry("warning", text, context);
  }

  info(text: string, context?: string): void {
    this.entry("info", text, context);
  }

  debug(text: string): void {
    this.debugFile?.write(text);
  }

  private entry(level: string, message: string, request?: string): void {
    const time = new Date().toISOString();
    if (this.format === "json") this.errors.write(jsonLine({ time, level, message, request }));
    else this.errors.write(`${time} ${level}: ${message}${request === undefined ? "" : ` [${request}]`}`);
  }
}
