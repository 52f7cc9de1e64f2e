import { isUtf8 } from "node:buffer";
import { messageOf } from "../../config/errors.js";
import { percentEncode } from "../../expressions/escape.js";
import { defineHandler, type Result } from "../core/contract.js";
import { option } from "../core/options.js";
import { createGuessLimiter, MAX_GUESSES } from "./guess-limiter.js";
import { UserFile } from "./user-file.js";
import { createVerifier } from "./verifier.js";

/** The most bytes of a name and password. htpasswd takes fewer, and each byte makes hashing slower. */
const MAX_CREDENTIALS = 1024;

function credentialsIn(header = ""): { user: string; password: string } | undefined {
  const sent = Buffer.from(/^Basic +([\w+/=]+)$/i.exec(header)?.[1] ?? "", "base64");
  const bytes = isUtf8(sent) ? sent : Buffer.from(sent.toString("latin1"));
  const colon = bytes.indexOf(":");
  if (colon < 0 || bytes.length > MAX_CREDENTIALS) return undefined;
  return { user: bytes.subarray(0, colon).toString(), password: bytes.subarray(colon + 1).toString() };
}

/** Operators ban addresses by the log, so a name must not be able to look like the rest of the line. */
const nameForLog = (user: string) => user.replace(/[^\p{L}\p{N}@._-]+/gu, percentEncode);

export const BasicAuthClass = defineHandler({
  help: "Asks for a name and password. It passes once they are right, and sets `$u` and `$x`.",
  phases: ["CheckAuth", "CheckAccess"],
  mainPhase: "CheckAuth",
  options: {
    Realm: option.text("The name of the guarded area.").default("Restricted"),
    UserFile: option.path("An htpasswd file, as Apache and nginx read it. Edits take effect at once.").required(),
  },
  async create(options, setup) {
    const users = new UserFile(options.UserFile, setup.site.shared(createVerifier));
    const limiter = setup.site.shared(createGuessLimiter);
    const challenge = `Basic realm="${options.Realm.replace(/["\\]/g, "\\$&")}", charset="UTF-8"`;
    setup.protect(options.UserFile);
    const place = setup.placeOf("UserFile");
    await users.refresh().then(
      (warnings) => warnings.map((warning) => setup.warn(warning, place)),
      (error) => setup.fault(messageOf(error), place),
    );

    return async (request): Promise<Result> => {
      const { response } = request;
      const { address } = request.client;
      const isLockedOut = () => limiter.secondsLocked(address) > 0;
      const credentials = credentialsIn(request.header("Authorization"));
      let isRight = false;
      if (credentials && !isLockedOut()) {
        for (const warning of await users.refresh()) request.warn(warning);
        const isWaiting = () => !request.signal.aborted && !isLockedOut();
        isRight = await users.accepts(credentials.user, credentials.password, isWaiting);
      }
      // Guesses that were sent together are judged only until the limit, and a right one is then refused like the rest.
      if (isLockedOut()) {
        response.headers.set("Retry-After", String(limiter.secondsLocked(address)));
        response.markPrivate();
        return request.fail(429);
      }
      if (credentials && isRight) {
        request.user = credentials.user;
        request.authType = "Basic";
        response.markPrivate();
        return "CONTINUE";
      }
      if (request.signal.aborted) return "ABORT";
      if (credentials) {
        limiter.countWrongGuess(address);
        request.warn(`wrong name or password for "${nameForLog(credentials.user)}" from ${address}`);
        if (isLockedOut()) request.warn(`${address} is locked out, after ${MAX_GUESSES} wrong passwords in a minute`);
      }
      response.headers.set("WWW-Authenticate", challenge);
      return request.fail(401);
    };
  },
});
