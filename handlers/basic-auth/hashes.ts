import { createHash, hash, timingSafeEqual } from "node:crypto";

const CRYPT_ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const BCRYPT = /^\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;
const APR1 = /^\$apr1\$([^$]{0,8})\$[./A-Za-z\d]{22}$/;
const SHA = /^\{SHA\}[+/A-Za-z\d]{27}=$/;

export const isKnownHash = (stored: string) => [BCRYPT, APR1, SHA].some((format) => format.test(stored));

function md5(...pieces: (Uint8Array | string)[]): Buffer {
  const digest = createHash("md5");
  for (const piece of pieces) digest.update(piece);
  return digest.digest();
}

/** Apache's variant of MD5-crypt. */
function apr1(password: Buffer, salt: string): string {
  const lengthBits: Uint8Array[] = [];
  for (let bits = password.length; bits > 0; bits >>= 1)
    lengthBits.push(bits & 1 ? Buffer.of(0) : password.subarray(0, 1));
  let sum = md5(password, "$apr1$", salt, Buffer.alloc(password.length, md5(password, salt, password)), ...lengthBits);
  for (let round = 0; round < 1000; round++) {
    const [first, last] = round & 1 ? [password, sum] : [sum, password];
    sum = md5(first, round % 3 ? salt : "", round % 7 ? password : "", last);
  }
  let text = "";
  for (const group of [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]]) {
    const value = group.reduce((bits, index) => (bits << 8) | sum[index], 0);
    for (let digit = 0; digit <= group.length; digit++) text += CRYPT_ALPHABET[(value >> (6 * digit)) & 63];
  }
  return `$apr1$${salt}$${text}`;
}

async function hashLike(stored: string, password: string): Promise<string> {
  if (BCRYPT.test(stored)) return (await import("bcryptjs")).hash(password, stored.slice(0, 29));
  const salt = APR1.exec(stored)?.[1];
  return salt === undefined ? `{SHA}${hash("sha1", password, "base64")}` : apr1(Buffer.from(password), salt);
}

export interface Trial {
  readonly password: string;
  readonly stored: string;
}

/** Whether a password gives an htpasswd hash. The two are compared in constant time. It runs on the `Verifier`'s thread. */
export default async function verifyPassword({ password, stored }: Trial): Promise<boolean> {
  return timingSafeEqual(hash("sha256", await hashLike(stored, password), "buffer"), hash("sha256", stored, "buffer"));
}
