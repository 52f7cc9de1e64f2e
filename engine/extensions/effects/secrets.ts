import { createHmac, hash, randomBytes } from "node:crypto";
import type { Extension, RunServices } from "../contract.js";
import { defineFunction, pure } from "../define.js";
import { checkTime } from "../work.js";
import { effectsOf } from "./effects.js";
import type { HashAnswer, HashTask } from "./scrypt.js";

const TOKEN_BYTES = 32;

function solve(run: RunServices, task: HashTask): HashAnswer {
  checkTime(run);
  return effectsOf(run).hashes.answer(task);
}

export const secrets: Extension = {
  namespace: "urn:pixsl:secrets",
  functions: {
    "hash-password": defineFunction({
      args: ["string"],
      returns: "string",
      context: true,
      ignoresFocus: true,
      call: ({ run }, password) => String(solve(run, { password })),
    }),
    "verify-password": defineFunction({
      args: ["string", "string"],
      returns: "boolean",
      context: true,
      ignoresFocus: true,
      call: ({ run }, password, stored) => solve(run, { password, hash: stored }) === true,
    }),
    token: defineFunction({ args: [], returns: "string", call: () => randomBytes(TOKEN_BYTES).toString("base64url") }),
    sha256: pure(["string"], "string", (text) => hash("sha256", text, "hex")),
    hmac: pure(["string", "string"], "string", (key, text) => createHmac("sha256", key).update(text).digest("hex")),
  },
};
