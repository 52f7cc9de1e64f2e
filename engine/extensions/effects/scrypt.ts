// Password hashes in the PHC string format, such as `$scrypt$ln=14,r=8,p=5$SALT$KEY`. A hash names its parameters,
// so it still verifies after the defaults have been raised.
import { randomBytes, type ScryptOptions, scrypt, scryptSync, timingSafeEqual } from "node:crypto";

/** To hash a password, or, with `hash`, to verify it. */
export interface HashTask {
  readonly password: string;
  readonly hash?: string;
}

/** A new hash, or whether the password is right. */
export type HashAnswer = string | boolean;

interface Cost {
  /** The logarithm of scrypt's N. */
  readonly ln: number;
  readonly r: number;
  readonly p: number;
}

/** Of the equally strong settings that OWASP recommends, this one takes 16 MiB. */
const DEFAULT_COST: Cost = { ln: 14, r: 8, p: 5 };
const SALT_BYTES = 16;
const KEY_BYTES = 32;
/** A stored hash may ask for no more than N × r × p of this: twice OWASP's largest setting, or 256 MiB. */
const MAX_WORK = 2 ** 21;
const MAX_MEMORY = 2 * 128 * MAX_WORK;

const FORMAT = /^\$scrypt\$ln=([1-9]\d?),r=([2-9]|[1-3]\d),p=([1-9]\d?)\$([A-Za-z\d+/]{11,86})\$([A-Za-z\d+/]{22,86})$/;

const base64 = (bytes: Buffer) => bytes.toString("base64").replaceAll("=", "");

function parseHash(hash: string): { cost: Cost; salt: Buffer; key: Buffer } | undefined {
  const [, ln, r, p, salt, key] = FORMAT.exec(hash) ?? [];
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  if (key === undefined || 2 ** cost.ln * cost.r * cost.p > MAX_WORK) return undefined;
  return { cost, salt: Buffer.from(salt, "base64"), key: Buffer.from(key, "base64") };
}

interface Derivation {
  readonly args: [password: string, salt: Buffer, length: number, options: ScryptOptions];
  answer(key: Buffer): HashAnswer;
}

/** A missing or malformed hash costs as much as a real one, so that the time does not tell which users exist. */
function derivationOf({ password, hash }: HashTask): Derivation {
  const stored = hash === undefined ? undefined : parseHash(hash);
  const { ln, r, p } = stored?.cost ?? DEFAULT_COST;
  const salt = stored?.salt ?? randomBytes(SALT_BYTES);
  return {
    // Keyboards differ in whether "é" is one character or two.
    args: [password.normalize("NFC"), salt, stored?.key.length ?? KEY_BYTES, { N: 2 ** ln, r, p, maxmem: MAX_MEMORY }],
    answer(key) {
      if (hash === undefined) return `$scrypt$ln=${ln},r=${r},p=${p}$${base64(salt)}$${base64(key)}`;
      return stored !== undefined && timingSafeEqual(key, stored.key);
    },
  };
}

/** Does the work in libuv's thread pool. */
export function solveHash(task: HashTask): Promise<HashAnswer> {
  const { args, answer } = derivationOf(task);
  return new Promise((resolve, reject) =>
    scrypt(...args, (error, key) => (error ? reject(error) : resolve(answer(key)))),
  );
}

export function solveHashSync(task: HashTask): HashAnswer {
  const { args, answer } = derivationOf(task);
  return answer(scryptSync(...args));
}
