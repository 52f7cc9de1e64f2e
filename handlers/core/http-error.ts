export interface HttpErrorOptions extends ErrorOptions {
  /** Show the message to the client too. It must then name no file. */
  readonly expose?: boolean;
  readonly headers?: Readonly<Record<string, string>>;
}

/** The header for a 503: the client may try again in five seconds. */
export const RETRY_AFTER = { "Retry-After": "5" };

/** Thrown by a handler to answer with an error status. The message goes to the error log. Any other error is a 500. */
export class HttpError extends Error {
  override readonly name = "HttpError";
  readonly expose: boolean;
  readonly headers: Readonly<Record<string, string>>;

  constructor(
    readonly status: number,
    message: string,
    options: HttpErrorOptions = {},
  ) {
    super(message, options);
    this.expose = options.expose ?? false;
    this.headers = options.headers ?? {};
  }
}

/** Tests the name and not the class, because a plugin may have brought its own copy of this package. */
export function isHttpError(error: unknown): error is HttpError {
  return error instanceof Error && error.name === "HttpError" && "status" in error && "headers" in error;
}
