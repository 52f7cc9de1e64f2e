import { expect, test } from "vitest";
import { withMemoryGuard } from "../../../dist/engine/memory.js";
import { compileProgram } from "../../../dist/engine/xslt/program.js";
import { workspace } from "../../support/extensions.js";
import { inTemplate, SOURCE, values } from "../../support/stylesheets.js";

const LIMIT = 4 * 1024 * 1024;
const NAMESPACES = 'version="1.0" xmlns:dyn="http://exslt.org/dynamic" xmlns:str="http://exslt.org/strings"';

class Refused extends Error {}

/** Runs instructions under a guard that allows `LIMIT` bytes in all, which is far below the default MaxOutputSize. */
function guarded(body, declarations) {
  const { parse, environment } = workspace();
  const program = compileProgram(parse(inTemplate(body, declarations, NAMESPACES), "page.xsl").root, environment);
  const source = parse(SOURCE);
  let taken = 0;
  const guard = (bytes) => {
    taken += bytes;
    if (taken > LIMIT) throw new Refused();
    return bytes;
  };
  return () => withMemoryGuard(guard, () => program.run(source, environment));
}

const call = (content) =>
  `<xsl:call-template name="t"><xsl:with-param name="v">${content}</xsl:with-param></xsl:call-template>`;
const twice = '<xsl:copy-of select="$v"/><xsl:copy-of select="$v"/>';

test.for([
  ["a string", "x", call(values("concat($v, $v)"))],
  ["a fragment of text", "x", call(twice)],
  ["a tree", "<a/>", call(twice)],
  [
    "an attribute in a tree",
    '<a b="x"/>',
    call('<a b="{exsl:node-set($v)/a/@b}{exsl:node-set($v)/a/@b}" xmlns:exsl="http://exslt.org/common"/>'),
  ],
  ["a result", "x".repeat(10_000), values("$v") + call(values("$v"))],
])("%s that keeps growing is refused by the memory guard", ([, first, again]) => {
  expect(guarded(call(first), `<xsl:template name="t"><xsl:param name="v"/>${again}</xsl:template>`)).toThrow(Refused);
});

test("a long expression is refused before it is compiled", () => {
  expect(guarded(values("dyn:evaluate(concat('a', str:padding(200000, '|a')))"), "")).toThrow(Refused);
});
