import { closeSync, mkdirSync, openSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { ConfigError, describePlace, messageOf } from "../config/errors.js";
import { describeFileFault } from "../config/text.js";
import { located, PixslError, TransformError } from "../engine/errors.js";
import { isHttpError } from "../handlers/core/http-error.js";
import { jsonLine, oneLine } from "../handlers/core/log-line.js";
import type { Log, LogFile, LogFormat } from "../handlers/core/site.js";

/** The bytes by which a reader of standard output may fall behind, before lines are dropped. */
const MAX_BACKLOG = 8 * 1024 * 1024;
/** A pipe keeps a write of this size in one piece, so the lines of several workers never mix. */
const PIPE_BUF = 4096;
const MAX_LOGGED_TEMPLATES = 5;
const ignore = () => {};

function writerTo(stream: NodeJS.WriteStream): (text: string) => void {
  // A reader that has gone must not end the server.
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
  return (text) => void (stream.writableLength < MAX_BACKLOG && stream.write(text));
}

/** A log on standard output or standard error, which writes each line at once. */
export function streamLog(stream: NodeJS.WriteStream): LogFile {
  const write = writerTo(stream);
  return { write: (line) => write(`${oneLine(line)}\n`) };
}

/** An access log on a stream. It writes the lines of one turn of the event loop together, which spares system calls. */
export class BatchedLog implements LogFile {
  private readonly send: (text: string) => void;
  private batch = "";
  private size = 0;

  constructor(stream: NodeJS.WriteStream) {
    this.send = writerTo(stream);
  }

  write(line: string): void {
    const text = `${oneLine(line)}\n`;
    const size = Buffer.byteLength(text);
    if (this.size + size > PIPE_BUF) this.flush();
    if (this.size === 0) setImmediate(() => this.flush());
    this.batch += text;
    this.size += size;
  }

  flush(): void {
    if (this.size > 0) this.send(this.batch);
    this.batch = "";
    this.size = 0;
  }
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

/** Describes an error as an operator needs it: with the chain of templates, or for an unforeseen error where it was thrown. */
export function explain(cause: unknown): string {
  const text = messageOf(cause).replaceAll("\n", "; ");
  const origin = isHttpError(cause) ? cause.cause : cause;
  if (origin instanceof TransformError) {
    const frames = origin.templates
      .slice(0, MAX_LOGGED_TEMPLATES)
      .map((frame) => `; in ${located(frame, frame.template)}`);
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
