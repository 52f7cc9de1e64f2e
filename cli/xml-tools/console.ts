import { located, type Message, PixslError, ResourceError, TransformError } from "../../engine/errors.js";

export function printError(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** An `xsl:message` is printed bare, as xsltproc prints it, because scripts read those. */
export function printMessage(message: Message): void {
  const { kind, text } = message;
  printError(kind === "message" ? text.replace(/\n$/, "") : located(message, `warning: ${text}`));
}

const FRAMES_SHOWN = 10;

/** Prints one of the engine's own errors, with the templates that led to it. Any other is a bug, and is thrown on. */
export function printFailure(error: unknown): void {
  if (!(error instanceof PixslError)) throw error;
  printError(error.message);
  const frames = error instanceof TransformError ? error.templates : [];
  for (const frame of frames.slice(0, FRAMES_SHOWN)) {
    printError(
      `  in ${located(frame, `template ${frame.template}`)}${frame.times > 1 ? ` (${frame.times} times)` : ""}`,
    );
  }
  if (frames.length > FRAMES_SHOWN) printError(`  and in ${frames.length - FRAMES_SHOWN} more`);
}

/** The callback of `write` hears of the same error. Unheard, the event would end the process with a stack trace. */
function ignore(): void {}

/** Writes to standard output. A reader that has had enough, such as `head`, is no failure. */
export function print(data: Uint8Array | string): Promise<void> {
  process.stdout.off("error", ignore).on("error", ignore);
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === "EPIPE" || error.code === "ERR_STREAM_DESTROYED") resolve();
      else reject(new ResourceError("unreadable", `standard output cannot be written: ${error.message}`));
    });
  });
}
