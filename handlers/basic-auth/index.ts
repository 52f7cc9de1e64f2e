import { isUtf8 } from "node:buffer";
import { messageOf } from "../../config/errors.js";
import { defineHandler, type Result } from "../core/contract.js";
import { option } from "../core/options.js";
import { UserFile } from "./user-file.js";
import { createVerifier } from "./verifier.js";

/** htpasswd takes no longer password, and hashing costs by the byte. */
const MAX_CREDENTIALS = 1024;

function credentialsIn(header = ""): { user: string; password: string } | undefined {
  const sent = Buffer.from(/^Basic +([\w+/=]+)$/i.exec(header)?.[1] ?? "", "base64");
  const bytes = isUtf8(sent) ? sent : Buffer.from(sent.toString("latin1"));
  const colon = bytes.indexOf(":");
  if (colon < 0 || bytes.length > MAX_CREDENTIALS) return undefined;
  return { user: bytes.subarray(0, colon).toString(), password: bytes.subarray(colon + 1).toString() };
}

export const BasicAuthClass = defineHandler({
  help: "Asks for a name and password. It passes once they are right, and sets `$u` and `$x`.",
  phases: ["CheckAuth", "CheckAccess"],
  mainPhase: "CheckAuth",
  options: {
    Realm: option.text("The name of the guarded area.").default("Restricted"),
    UserFile: option.path("An htpasswd file with bcrypt, apr1 or SHA hashes. Edits take effect at once.").required(),
  },
  async create(options, setup) {
    const users = new UserFile(options.UserFile, setup.site.shared(createVerifier));
    const challenge = `Basic realm="${options.Realm.replace(/["\\]/g, "\\$&")}", charset="UTF-8"`;
    setup.protect(options.UserFile);
    const place = setup.placeOf("UserFile");
    await users.refresh().then(
      (faults) => faults.map((fault) => setup.warn(fault, place)),
      (error) => setup.fault(messageOf(error), place),
    );

    return async (request): Promise<Result> => {
      const credentials = credentialsIn(request.header("Authorization"));
      if (credentials) {
        for (const fault of await users.refresh()) request.warn(fault);
        if (await users.accepts(credentials.user, credentials.password, request)) {
          request.user = credentials.user;
          request.authType = "Basic";
          request.response.markPrivate();
          return "CONTINUE";
        }
        if (request.signal.aborted) return "ABORT";
        request.warn(`wrong name or password for "${credentials.user}" from ${request.client.address}`);
      }
      request.response.headers.set("WWW-Authenticate", challenge);
      return request.fail(401);
    };
  },
});
