import { brotliCompressSync, constants } from "node:zlib";
import { expect, test } from "vitest";
import { brotliHeaderOf } from "../../../dist/handlers/xslt/form/body/brotli.js";

const compress = (length, windowBits) =>
  brotliCompressSync(Buffer.alloc(length, "a"), {
    params: { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: windowBits },
  });

test.each([
  [0, 22, 2 ** 22],
  [1, 16, 2 ** 16],
  [900, 10, 2 ** 17],
  [70_000, 17, 2 ** 17],
  [2_000_000, 24, 2 ** 24],
])("a Brotli stream of %d bytes in one block announces them", (length, windowBits, window) => {
  expect(brotliHeaderOf(compress(length, windowBits))).toEqual({ window, firstBlock: length });
});
