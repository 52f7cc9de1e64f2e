import { hash, timingSafeEqual } from "node:crypto";
import { createRequire } from "node:module";
import { md5Crypt } from "./md5-crypt.js";

interface Format {
  /** Matches a stored hash, and captures its parameters. */
  readonly pattern: RegExp;
  /** Hashes a password with those parameters. */
  readonly hash: (password: string, ...parameters: string[]) => string | Promise<string>;
}

const SHA1_BYTES = 20;

function saltedSha1(password: string, stored: string): string {
  const salt = Buffer.from(stored, "base64").subarray(SHA1_BYTES);
  const digest = hash("sha1", Buffer.concat([Buffer.from(password), salt]), "buffer");
  return `{SSHA}${Buffer.concat([digest, salt]).toString("base64")}`;
}

function desCrypt(password: string, salt: string): string {
  const crypt: (password: number[], salt: string) => string = createRequire(import.meta.url)("unix-crypt-td-js");
  return crypt([...Buffer.from(password)], salt);
}

/** The formats that htpasswd and `openssl passwd` write, and those that nginx adds. */
const FORMATS: readonly Format[] = [
  {
    pattern: /^(\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{22})[./A-Za-z\d]{31}$/,
    hash: async (password, salt) => (await import("bcryptjs")).hash(password, salt),
  },
  {
    pattern: /^(\$[56]\$(?:rounds=\d+\$)?[./A-Za-z\d]{0,16})\$(?:[./A-Za-z\d]{43}){1,2}$/,
    hash: async (password, salt) => (await import("unixcrypt")).encrypt(password, salt),
  },
  {
    pattern: /^(\$(?:apr)?1\$)([^$]{0,8})\$[./A-Za-z\d]{22}$/,
    hash: (password, prefix, salt) => md5Crypt(Buffer.from(password), prefix, salt),
  },
  { pattern: /^([./A-Za-z\d]{2})[./A-Za-z\d]{11}$/, hash: desCrypt },
  { pattern: /^\{SHA\}[+/A-Za-z\d]{27}=$/, hash: (password) => `{SHA}${hash("sha1", password, "base64")}` },
  { pattern: /^\{SSHA\}([+/A-Za-z\d]{27,}={0,2})$/, hash: saltedSha1 },
  { pattern: /^\{PLAIN\}./, hash: (password) => `{PLAIN}${password}` },
];

export const isKnownHash = (stored: string) => FORMATS.some(({ pattern }) => pattern.test(stored));

export interface PasswordCheck {
  readonly password: string;
  /** The hash from the password file. */
  readonly stored: string;
}

/** Says whether a password matches a stored hash, comparing in constant time. It runs on the `Verifier`'s thread. */
export default async function verifyPassword({ password, stored }: PasswordCheck): Promise<boolean> {
  for (const format of FORMATS) {
    const match = format.pattern.exec(stored);
    if (!match) continue;
    const computed = await format.hash(password, ...match.slice(1));
    return timingSafeEqual(hash("sha256", computed, "buffer"), hash("sha256", stored, "buffer"));
  }
  return false;
}
