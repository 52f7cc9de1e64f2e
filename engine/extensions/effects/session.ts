// What a stylesheet sees of the visitor's session. The server opens and seals the cookie.
// All of it is declared pure, so that it may run on the event loop, and keeps its page out of the cache by itself.
import { PixslError } from "../../errors.js";
import type { Extension, ExtensionElement, RunServices } from "../contract.js";
import { contextual } from "../define.js";
import { required, templates } from "./attributes.js";
import { effectsOf, type SessionEntries, WriteRefusedError } from "./effects.js";

/** Sealed and encoded, this much JSON still fits in the 4,096 bytes that browsers allow a cookie. */
const MAX_SESSION_BYTES = 2800;

function readSession(run: RunServices): SessionEntries {
  const { settings, response } = effectsOf(run);
  if (settings.session === null) throw new PixslError("sessions are off; give the XSLT object a SessionSecret");
  run.markImpure("other");
  response.usesSession = true;
  return response.newSession ?? settings.session ?? [];
}

function changeSession(run: RunServices, change: (entries: SessionEntries) => SessionEntries): void {
  const { settings, response } = effectsOf(run);
  const entries = change(readSession(run));
  if (settings.crossSite) throw new WriteRefusedError(`the session was not changed: ${settings.readOnly}`);
  if (Buffer.byteLength(JSON.stringify(entries)) > MAX_SESSION_BYTES) {
    throw new PixslError(`a session holds at most ${MAX_SESSION_BYTES} bytes; keep the rest in a database`);
  }
  response.newSession = entries;
}

const get = contextual(
  ["string"],
  "string",
  ({ run }, name) => readSession(run).find(([key]) => key === name)?.[1] ?? "",
);

const set: ExtensionElement = {
  attributes: templates(["name", "value"]),
  pure: true,
  run(context) {
    const [name, value] = [required(context, "name", /\S/, "a name"), required(context, "value")];
    changeSession(context.run, (entries) => {
      const others = entries.filter(([key]) => key !== name);
      return value === "" ? others : [...others, [name, value]];
    });
  },
};

const end: ExtensionElement = { pure: true, run: ({ run }) => changeSession(run, () => []) };

export const session: Extension = { namespace: "urn:pixsl:session", functions: { get }, elements: { set, end } };
