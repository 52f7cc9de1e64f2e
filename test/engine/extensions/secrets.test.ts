import { scryptSync } from "node:crypto";
import { expect, test } from "vitest";
import { evaluate } from "../../support/extensions.js";

const base64 = (bytes) => Buffer.from(bytes).toString("base64").replaceAll("=", "");
const verifies = (a, b) => evaluate("secrets:verify-password($a, $b)", { params: { a, b } });

test("a password's hash is salted scrypt that names its parameters", () => {
  const [hash, again] = [1, 2].map(() => evaluate("secrets:hash-password('pass')"));
  const [, salt, key] = /^\$scrypt\$ln=14,r=8,p=5\$(.+)\$(.+)$/.exec(hash);
  expect(key).toBe(base64(scryptSync("pass", Buffer.from(salt, "base64"), 32, { N: 2 ** 14, r: 8, p: 5 })));
  expect(again).not.toBe(hash);
});

test("a hash is verified by its own parameters, unless they ask for too much", () => {
  const hash = `$scrypt$ln=4,r=8,p=1$${base64("some salt")}$${base64(scryptSync("café", "some salt", 32, { N: 16 }))}`;
  expect(["café", "cafe\u0301", "cafe", ""].map((password) => verifies(password, hash))).toEqual([
    "true",
    "true",
    "false",
    "false",
  ]);
  expect([verifies("café", hash.replace("ln=4", "ln=40")), verifies("", "")]).toEqual(["false", "false"]);
});

test("tokens differ, and digests are those of RFC 6234 and RFC 4231", () => {
  const [first, second] = evaluate("concat(secrets:token(), ' ', secrets:token())").split(" ");
  expect([first, first === second]).toEqual([expect.stringMatching(/^[\w-]{43}$/), false]);
  expect(evaluate("secrets:sha256('abc')")).toBe("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  expect(evaluate("secrets:hmac('Jefe', 'what do ya want for nothing?')")).toBe(
    "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
  );
});
