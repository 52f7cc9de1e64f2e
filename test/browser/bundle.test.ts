import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";

const script = readFileSync(createRequire(import.meta.url).resolve("pixsl/browser"), "utf8");

test("pixsl/browser is ASCII, and at most 100 KB gzipped", () => {
  expect(script.search(/\P{ASCII}/u)).toBe(-1);
  expect(gzipSync(script).length).toBeLessThan(100_000);
});

test("it takes nothing from Node, and defines one global", () => {
  expect(script.match(/\b(?:Buffer|process|node_\w+)\.\w+/g)).toBeNull();
  const globals = { TextEncoder, TextDecoder };
  runInNewContext(script, globals);
  expect(Object.getOwnPropertyNames(globals)).toEqual(["TextEncoder", "TextDecoder", "XSLTProcessor"]);
});
