import { expect, test } from "vitest";
import { CHECKOUT, runProgram } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { inTemplate, values } from "../support/stylesheets.js";

test("the comparison with xsltproc tells results apart, and fails for one that differs", () => {
  const bodies = {
    same: "text",
    spelt: '<a><xsl:value-of select="none"/></a><a b="é"/>',
    broken: values("1 +"),
    other: values("8.7"),
  };
  const files = Object.entries(bodies).flatMap(([name, body]) => [
    [`${name}.xsl`, inTemplate(body).replace(' encoding="UTF-8"', "")],
    [`${name}.xml`, "<r/>"],
  ]);
  const folder = makeFolder({ ...Object.fromEntries(files), "alone.xsl": inTemplate("") });
  const { status, stdout } = runProgram(process.execPath, ["scripts/conformance.js", folder], { cwd: CHECKOUT });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^other\.xsl: different: .*8\.6999.*\n4 pairs: 1 identical, 1 equivalent, 1 refused by both, .* 1 different\n$/,
  );
});
