import fc from "fast-check";

// `npm test` tries the same few inputs every time. `npm run fuzz` sets these to try many new ones.
const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.FUZZ_SEED ?? (SECONDS > 0 ? Date.now() % 2 ** 31 : 1));

/** Checks a fast-check property. A failure prints its seed, which `FUZZ_SEED` repeats, and the smallest bad input. */
export async function fuzz(property, quickRuns = 200) {
  const length = SECONDS > 0 ? { numRuns: 1e9, interruptAfterTimeLimit: SECONDS * 1000 } : { numRuns: quickRuns };
  await fc.assert(property, { seed: SEED, ...length });
}

/** Texts made from valid samples by a few cuts, repeats and insertions. `tokens` are the language's own pieces. */
export function mutated(samples, tokens = []) {
  const insertion = fc.oneof(fc.constantFrom("", "\0", "\n", "\ud800", ...tokens), fc.string({ maxLength: 3 }));
  const edit = fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom(0, 0, 1, 2, 50), insertion);
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 5 })).map(([sample, edits]) =>
    edits.reduce((text, [position, length, copies, inserted]) => {
      const start = position % (text.length + 1);
      const piece = text.slice(start, start + length);
      return text.slice(0, start) + piece.repeat(copies) + inserted + text.slice(start + length);
    }, sample),
  );
}
