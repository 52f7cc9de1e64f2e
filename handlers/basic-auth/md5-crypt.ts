import { createHash } from "node:crypto";

const ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const ROUNDS = 1000;
/** The format writes the digest's bytes in this order, three at a time. */
const OUTPUT_ORDER = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];

function md5(...pieces: (Uint8Array | string)[]): Buffer {
  const digest = createHash("md5");
  for (const piece of pieces) digest.update(piece);
  return digest.digest();
}

/** Computes MD5-crypt. `prefix` is `$1$`, or `$apr1$` for Apache's variant, which differs in nothing else. */
export function md5Crypt(password: Buffer, prefix: string, salt: string): string {
  const lengthBits: Uint8Array[] = [];
  for (let bits = password.length; bits > 0; bits >>= 1) {
    lengthBits.push(bits & 1 ? Buffer.of(0) : password.subarray(0, 1));
  }
  let sum = md5(password, prefix, salt, Buffer.alloc(password.length, md5(password, salt, password)), ...lengthBits);
  for (let round = 0; round < ROUNDS; round++) {
    const [first, last] = round & 1 ? [password, sum] : [sum, password];
    sum = md5(first, round % 3 ? salt : "", round % 7 ? password : "", last);
  }
  let text = "";
  for (const group of OUTPUT_ORDER) {
    const value = group.reduce((bits, index) => (bits << 8) | sum[index], 0);
    for (let digit = 0; digit <= group.length; digit++) text += ALPHABET[(value >> (6 * digit)) & 63];
  }
  return `${prefix}${salt}$${text}`;
}
