import { expect, test } from "vitest";
import { formatProfile, Profiler } from "../../../dist/engine/extensions/diagnostics/profiler.js";
import { combineTracers, stepLogger } from "../../../dist/engine/extensions/diagnostics/tracers.js";
import { dumpTree } from "../../../dist/engine/extensions/diagnostics/tree-dump.js";
import { prepare, workspace } from "../../support/extensions.js";

const declarations = `<xsl:template name="down"><xsl:param name="n"/><xsl:value-of select="my:tick(10)"/>
  <xsl:if test="$n > 1"><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template></xsl:if>
  </xsl:template><xsl:template match="t"><xsl:value-of select="@k"/></xsl:template>`;
const callDown = '<xsl:call-template name="down"><xsl:with-param name="n" select="3"/></xsl:call-template>';

function profile(body) {
  let time = 0;
  const tick = { args: ["number"], returns: "number", call: (span) => (time += span) };
  const profiler = new Profiler(() => time);
  prepare(body, { declarations, extensions: [{ namespace: "urn:my", functions: { tick } }] })({ tracer: profiler });
  return profiler.entries();
}

test("a profile gives calls, self time and total time, and counts recursion once", () => {
  const entries = profile(`<xsl:value-of select="my:tick(5)"/>${callDown}`);
  expect(entries).toMatchObject([
    { template: 'name="down"', line: 1, calls: 3, selfTime: 30, totalTime: 30 },
    { template: 'match="/*"', line: 4, calls: 1, selfTime: 5, totalTime: 35 },
  ]);
  expect(formatProfile(entries).split("\n")[1]).toMatch(/^ +3 +30\.00 +85\.7 +30\.00 .*page\.xsl:1: name="down"$/);
});

test("a stylesheet can pause tracing", () => {
  const body = `<xsl:value-of select="saxon:pause-tracing()"/>${callDown}<xsl:value-of select="saxon:resume-tracing()"/>${callDown}`;
  expect(profile(body).find(({ template }) => template === 'name="down"').calls).toBe(3);
});

test("the verbose log shows each step at its node, beside a profile, and changes no result", () => {
  const lines = [];
  const profiler = new Profiler();
  const tracer = combineTracers(
    stepLogger((line) => lines.push(line.replace(/\S*page\.xsl/, ""))),
    false,
    profiler,
  );
  const run = prepare('<xsl:apply-templates select="t[2]"/>', { declarations });
  expect(run({ tracer }).result.text).toBe(run().result.text);
  expect(lines.filter((line) => !/variable|\/r$/.test(line) || /template/.test(line))).toEqual([
    ':4: template match="/*" at /r',
    "  :4: xsl:apply-templates at /r",
    '    :3: template match="t" at /r/t[2]',
    "      :3: xsl:value-of at /r/t[2]",
  ]);
  expect(profiler.entries()).toHaveLength(2);
});

test("a tree is dumped a node to a line", () => {
  expect(dumpTree(workspace().parse('<?p x?><a xmlns="u" k="v"><b>one\ntwo</b><!--c--></a>'))).toBe(`document
  instruction p "x"
  element a
    namespace (default) "u"
    attribute k "v"
    element b
      text "one\\ntwo"
    comment "c"`);
});
