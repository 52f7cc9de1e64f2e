import { expect, test } from "vitest";
import { LimitError } from "../../../dist/engine/errors.js";
import { evaluate, prepare } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";

const NESTED = `${"<a>text ".repeat(900)}${"</a>".repeat(900)}`;
const long = "str:padding(90000, 'é')";

test.each([
  "str:padding(1e15)",
  "str:padding(1 div 0)",
  `str:tokenize(${long}, '')`,
  `str:split(${long}, '')`,
  `xalan:tokenize(str:padding(90000, 'a '))`,
  `str:replace(${long}, 'é', ${long})`,
  `str:replace(${long}, '', ${long})`,
  `str:encode-uri(${long}, true())`,
  "str:concat(//a)",
  `regexp:replace(${long}, '', 'g', ${long})`,
  `regexp:replace(${long}, '.+', '', str:padding(60000, '$&'))`,
  `regexp:match(${long}, '.', 'g')`,
  "dyn:map(//a, 'string()')",
  `crypto:rc4_encrypt('k', ${long})`,
  "saxon:range(1, 1 div 0)",
  "saxon:range(1e300, 1e300)",
  "saxon:sort(//a)",
  "saxon:sort(//a, saxon:expression('1'))",
  `saxon:string-to-utf8(${long})`,
  `saxon:string-to-hexBinary(${long})`,
])("%s stops at MaxOutputSize", (expression) => {
  const error = thrownBy(() => evaluate(`boolean(${expression})`, { source: NESTED, maxOutputSize: 100_000 }));
  expect(error).toMatchObject({ limit: "MaxOutputSize" });
});

test.each([
  "set:distinct(//a)",
  "math:max(//a)",
  "date:sum(//a)",
  "saxon:highest(//a)",
  "saxon:deep-equal(//a, //a)",
  "dyn:map(//a, '//a')",
  `regexp:match(${long}, 'é', 'g')`,
  `str:replace(${long}, concat(str:padding(40000, 'é'), '!'), '')`,
  "crypto:md4(str:padding(2000000))",
  "saxon:base64Binary-to-string(str:padding(8e6, 'A'))",
  "str:split(str:padding(1e6, 'Aé'), 'x')",
  "str:decode-uri(str:padding(1e6, '%41é'))",
  "saxon:base64Binary-to-string(str:padding(1e6, 'QUFB '))",
])("%s lets the watchdog stop it", (expression) => {
  let calls = 0;
  const watchdog = () => {
    if (++calls > 50) throw new LimitError("Timeout", "too long");
  };
  expect(thrownBy(() => evaluate(`boolean(${expression})`, { source: NESTED, watchdog }))).toMatchObject({
    limit: "Timeout",
  });
});

test.each(["crypto:md5", "str:tokenize", "date:year", "saxon:base64Binary-to-string"])(
  "%s of a long string counts as much work",
  (name) => {
    let calls = 0;
    const run = prepare(`<xsl:for-each select="*"><xsl:if test="${name}(string(.))">.</xsl:if></xsl:for-each>`);
    run({ source: `<r>${`<a>${"AAAA".repeat(50_000)}</a>`.repeat(8)}</r>`, watchdog: () => calls++ });
    expect(calls).toBeGreaterThanOrEqual(8);
  },
);
