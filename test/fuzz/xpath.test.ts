import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateXPath } from "../../dist/engine/xpath/standalone.js";
import { PixslError, parseXml } from "../../dist/index.js";
import { expressions } from "../support/random-xpath.js";
import { fuzz, mutated } from "./support.js";

const TOKENS = [..."()[]/@$*|,.:'\"-<!\\`{", "::", "//", " div ", "\u2028", "*/", "[1]", "1e999"];
const SAMPLES = fc.sample(expressions()(2).any, { seed: 1, numRuns: 200 });
/** The watchdog is asked about once for every 2,000 nodes visited. */
const MAX_CHECKS = 50;

class OutOfWork extends Error {}

test("a damaged expression gives a value or one of our errors, and its work can be stopped", async () => {
  const { root } = await parseXml({ text: "<a i='1'><b>2</b><c/></a>" });
  await fuzz(
    fc.property(mutated(SAMPLES, TOKENS), (expression) => {
      let checks = 0;
      const watchdog = () => {
        if (++checks > MAX_CHECKS) throw new OutOfWork();
      };
      try {
        expect(evaluateXPath(expression, root, { watchdog })).toBeDefined();
      } catch (error) {
        if (!(error instanceof PixslError || error instanceof OutOfWork)) throw error;
      }
    }),
    600,
  );
});
