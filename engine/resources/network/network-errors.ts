/** An error that has a code, as those of Node's sockets have. */
export const networkError = (code: string, message: string) => Object.assign(new Error(message), { code });

export const INVALID_ANSWER = "ERR_INVALID_ANSWER";

export const invalidAnswer = (reason: string) =>
  networkError(INVALID_ANSWER, `its answer is not valid HTTP: ${reason}`);

/** A server has kept silent for too many milliseconds. */
export class SilenceError extends Error {
  constructor(readonly timeout: number) {
    super(`no answer within Timeout (${timeout / 1000} s)`);
  }
}

/** The cause of a failed request, for a log. Undefined if the error does not come from the network. */
export function networkCause(error: unknown): string | undefined {
  if (!(error instanceof Error && "code" in error && typeof error.code === "string")) return undefined;
  const { code, message } = error;
  if (code.startsWith("Z_") || code.startsWith("ERR__ERROR")) return `its body cannot be decompressed (${message})`;
  if (code === "ECONNRESET") return "it closed the connection before its answer was complete";
  if (code === "EPIPE") return "it closed the connection before it had read the whole request";
  if (message.includes("wrong version number"))
    return "it does not speak TLS on that port. Try http: in place of https:";
  if (/SELF_SIGNED|UNABLE_TO_VERIFY|ALTNAME|CERT_HAS_EXPIRED/.test(code)) {
    return `${message}. If it is an upstream whose certificate you trust, name that with TrustCertificate`;
  }
  return message || code;
}
