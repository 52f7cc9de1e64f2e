import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { evaluate, prepare, printing, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";
import { LIBEXSLT_CASES } from "./exslt-cases.js";

test.each(LIBEXSLT_CASES)("%s is what libexslt gives", (expression, expected) => {
  expect(evaluate(expression)).toBe(expected);
});

describe("where libexslt fails or loses data", () => {
  test.each([
    ["string-length(str:padding(200000))", "200000"],
    ["str:split('é𝄞', '')", "[token=é][token=𝄞]"],
    ["str:encode-uri('ü€', true(), 'iso-8859-1')", "%FC%3F"],
    ["str:decode-uri('%FC', 'iso-8859-1')", "ü"],
    ["str:decode-uri('%83A', 'Shift_JIS')", "ア"],
    ["str:encode-uri('ü', true(), 'no-such')", ""],
    ["str:decode-uri('a%00b')", "a\uFFFDb"],
    ["date:add-duration('-PT0.1S', '-PT0.2S')", "-PT0.3S"],
    ["date:duration(1e30)", ""],
    ["date:add('2000', 'P99999999999999999999Y')", ""],
    ["crypto:rc4_encrypt('key', '')", ""],
  ])("%s is %j", (expression, expected) => {
    expect(evaluate(expression)).toBe(expected);
  });

  test("any text survives escaping and enciphering", () => {
    const run = prepare(
      printing("crypto:rc4_decrypt('k', crypto:rc4_encrypt('k', str:decode-uri(str:encode-uri($a, $b))))"),
    );
    const text = fc.string({ unit: "grapheme" });
    fc.assert(
      fc.property(text, fc.boolean(), (a, b) => run({ params: { a, b } }).result.text === a),
      { seed: 1 },
    );
  });
});

describe("regular expressions", () => {
  test.each([
    ["regexp:test('Abc', '^a')", "false"],
    ["regexp:test('Abc', '^a', 'i')", "true"],
    ["regexp:test('é', '\\u00e9')", "true"],
    ["regexp:match('x 12-34 56-78', '(\\d+)-(z)?(\\d+)')", "[match=12-34][match=12][match=][match=34]"],
    ["regexp:match('x 12-34 56-78', '(\\d+)-\\d+', 'g')", "[match=12-34][match=56-78]"],
    ["regexp:match('x', 'y')", ""],
    ["regexp:replace('a1b22', '\\d+', '', '#')", "a#b22"],
    ["regexp:replace('a1b22', '([a-z])(\\d+)', 'g', '$2$1$$$&$3$10 ')", "1a$a1$3a0 22b$b22$3b0 "],
    ["regexp:replace('a𝄞', '', 'g', '-')", "-a-𝄞-"],
    ["regexp:test(concat(str:padding(5000, 'a'), '!'), '^(a+)+$')", "false"],
  ])("%s is %j", (expression, expected) => {
    expect(evaluate(expression)).toBe(expected);
  });

  test.each([
    ["regexp:test('a', '(')", /page\.xsl:2:\d+: .*regular expression is not valid/],
    ["regexp:test('a', '(?=a)')", /RE2 has no lookaround/],
    ["regexp:test('a', str:padding(210, '.{1000}'))", /more than 10000 parts/],
  ])("%s is refused", (expression, message) => {
    expect(() => evaluate(expression)).toThrow(message);
  });
});

describe("the clock and chance", () => {
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    ["date:year('2000')", "none"],
    ["date:year()", "clock"],
    ["dyn:evaluate('date:seconds()')", "clock"],
    ["math:random()", "other"],
    ["dyn:map(n, 'math:random()')", "other"],
  ])("%s has the impurity %s", (expression, impurity) => {
    expect(prepare(printing(expression))().impurity).toBe(impurity);
  });

  test("the present is given in the local zone", () => {
    vi.stubEnv("SOURCE_DATE_EPOCH", "");
    vi.stubEnv("TZ", "Asia/Kolkata");
    const present = evaluate("date:date-time()");
    expect(present).toMatch(/\+05:30$/);
    expect(Math.abs(Date.parse(present) - Date.now())).toBeLessThan(60_000);
  });

  test("SOURCE_DATE_EPOCH fixes it", () => {
    vi.stubEnv("SOURCE_DATE_EPOCH", "951782461");
    expect(evaluate("concat(date:date-time(), ' ', date:day-name())")).toBe("2000-02-29T00:01:01Z Tuesday");
  });

  test("each call of math:random() is a new one", () => {
    const text = prepare("<xsl:value-of select=\"count(str:tokenize(str:padding(200), '')[math:random() > 0.5])\"/>")()
      .result.text;
    expect(Number(text)).toBeGreaterThan(0);
    expect(Number(text)).toBeLessThan(200);
  });
});

describe("dynamic evaluation", () => {
  test("warns of a malformed expression", () => {
    const space = workspace();
    evaluate("dyn:evaluate('1 +')", { space });
    expect(space.messages).toMatchObject([{ kind: "warning", line: 2, text: expect.stringContaining("1 +") }]);
  });

  test.each(["dyn:evaluate($a)", "dyn:map(., $a)", "xalan:evaluate($a)", "saxon:eval(saxon:expression($a))"])(
    "%s reads only what document() may",
    (expression) => {
      const outside = workspace({ "secret.xml": "<s>secret</s>" });
      const space = workspace({ "open.xml": "<s>open</s>", ".hidden.xml": "<s>secret</s>" });
      const read = (href) => {
        try {
          return evaluate(expression, { space, params: { a: `document('${href}')/s` } });
        } catch (error) {
          return error.name;
        }
      };
      expect(read("open.xml")).toBe("[s=open]");
      for (const href of [".hidden.xml", outside.uri("secret.xml"), outside.path("secret.xml")]) {
        expect(read(href)).not.toContain("secret");
      }
    },
  );

  test("an expression that evaluates itself ends at a limit", () => {
    const error = thrownBy(() => evaluate("dyn:evaluate($a)", { params: { a: "dyn:evaluate($a)" } }));
    expect(error).toMatchObject({ limit: "MaxDepth" });
  });
});
