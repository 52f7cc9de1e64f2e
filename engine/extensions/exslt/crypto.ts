import { isUtf8 } from "node:buffer";
import { PixslError } from "../../errors.js";
import { lazily } from "../../late-packages.js";
import type { Extension, RunServices } from "../contract.js";
import { withRun } from "../define.js";
import { asXmlText } from "../work.js";
import { md4 } from "./md4.js";

const nodeCrypto = lazily<typeof import("node:crypto")>("node:crypto");

/** As in libexslt, the digest of the empty string is the empty string. */
function digest(hash: (bytes: Buffer, run: RunServices) => Buffer) {
  return withRun(["string"], "string", ({ run }, text) => text && hash(Buffer.from(text), run).toString("hex"));
}

const openSslDigest = (algorithm: string) =>
  digest((bytes) => nodeCrypto().createHash(algorithm).update(bytes).digest());

/** libexslt pads each key with zeros to this many bytes. */
const KEY_SIZE = 128;

/** Enciphers or deciphers in place. OpenSSL 3 no longer offers RC4. */
function rc4(keyText: string, bytes: Buffer): Buffer {
  if (Buffer.byteLength(keyText) > KEY_SIZE) throw new PixslError(`the key is longer than ${KEY_SIZE} bytes`);
  const key = Buffer.alloc(KEY_SIZE);
  key.write(keyText);
  const box = Uint8Array.from({ length: 256 }, (_, index) => index);
  let j = 0;
  const swap = (i: number, addend: number) => {
    const moved = box[i];
    j = (j + moved + addend) & 255;
    box[i] = box[j];
    box[j] = moved;
    return box[(box[i] + moved) & 255];
  };
  for (let i = 0; i < 256; i++) swap(i, key[i % KEY_SIZE]);
  j = 0;
  for (let index = 0; index < bytes.length; index++) bytes[index] ^= swap((index + 1) & 255, 0);
  return bytes;
}

const encrypt = withRun(["string", "string"], "string", ({ run }, key, text) => {
  run.checkLength(2 * Buffer.byteLength(text));
  return key && rc4(key, Buffer.from(text)).toString("hex");
});

const decrypt = withRun(["string", "string"], "string", ({ run }, key, hex) => {
  if (key === "") return "";
  const bytes = rc4(key, Buffer.from(hex, "hex"));
  if (2 * bytes.length !== hex.length) throw new PixslError("the text to decrypt is not hexadecimal");
  if (!isUtf8(bytes)) throw new PixslError("the decrypted bytes are not UTF-8; the key may be wrong");
  return asXmlText(run, bytes.toString());
});

export const crypto: Extension = {
  namespace: "http://exslt.org/crypto",
  functions: {
    md4: digest((bytes, run) => md4(bytes, () => run.spend(16))),
    md5: openSslDigest("md5"),
    sha1: openSslDigest("sha1"),
    rc4_encrypt: encrypt,
    rc4_decrypt: decrypt,
  },
};
