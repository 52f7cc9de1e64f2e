import fc from "fast-check";
import { expect, test } from "vitest";
import { PixslError } from "../../dist/engine/errors.js";
import { lintStylesheet } from "../../dist/engine/xslt/lint/index.js";
import { compileProgram } from "../../dist/engine/xslt/program.js";
import { workspace } from "../support/extensions.js";
import { stylesheets } from "../support/random-xslt.js";
import { SOURCE } from "../support/stylesheets.js";
import { fuzz } from "./support.js";

const junk = fc.constantFrom(
  "",
  ..."(){}[]/@$*|:'\\`",
  "/..",
  "xsl:",
  "<xsl:sort/>",
  '<xsl:param name="p"/>',
  "<xsl:else/>",
);
const damaged = fc.tuple(stylesheets, fc.nat(), fc.nat(4), junk).map(([whole, place, length, inserted]) => {
  const at = place % whole.length;
  return whole.slice(0, at) + inserted + whole.slice(at + length);
});

/** What some work gives, or the error of ours that it throws, which must have a line. */
function outcomeOf(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof PixslError)) throw error;
    expect(error.line).toBeDefined();
    return error;
  }
}

test("a damaged stylesheet gives a result or one of our errors, and the linter agrees about whether it loads", () => {
  const { parse, environment } = workspace();
  const source = parse(SOURCE);
  return fuzz(
    fc.property(damaged, fc.constantFrom(undefined, "xsltproc", "browser"), (text, compatibility) => {
      const document = outcomeOf(() => parse(text, "page.xsl"));
      if (document instanceof Error) return;
      const program = outcomeOf(() => compileProgram(document.root, environment, { compatibility }));
      const hasErrors = lintStylesheet(document.root, environment).some(({ severity }) => severity === "error");
      if (compatibility === undefined) expect(hasErrors).toBe(program instanceof Error);
      if (!(program instanceof Error)) outcomeOf(() => program.run(source, environment, { maxDepth: 30 }));
    }),
    300,
  );
});
