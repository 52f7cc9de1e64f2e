import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { prepare, printing, SOURCE, stylesheetWith, workspace } from "../../support/extensions.js";
import { LIBEXSLT_CASES } from "./exslt-cases.js";

const bodyOf = (expressions) => expressions.map(printing).join("<xsl:text>&#10;</xsl:text>");
const paired = (expressions, text) => text.split("\n").map((value, index) => [expressions[index], value]);

function byXsltproc(expressions) {
  const { path } = workspace({ "page.xsl": stylesheetWith(bodyOf(expressions)), "source.xml": SOURCE });
  const args = ["--nonet", path("page.xsl"), path("source.xml")];
  return paired(expressions, execFileSync("xsltproc", args, { encoding: "utf8", stdio: "pipe" }));
}

test("the recorded values are xsltproc's", () => {
  expect(byXsltproc(LIBEXSLT_CASES.map(([expression]) => expression))).toEqual(LIBEXSLT_CASES);
});

const digits = (min, max, width = 2) => fc.integer({ min, max }).map((number) => String(number).padStart(width, "0"));
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const maybe = (part) => fc.option(part, { nil: "", freq: 2 });

const time = joined("T", digits(0, 23), ":", digits(0, 59), ":", digits(0, 59), maybe(fc.constant(".5")));
const monthOn = joined("-", digits(1, 12), fc.option(joined("-", digits(1, 31), maybe(time)), { nil: "" }));
const zone = fc.constantFrom("", "Z", "+05:30", "-11:00");
const moment = joined(digits(1890, 2110, 4), fc.option(monthOn, { nil: "" }), zone);
const amount = (unit) => maybe(joined(digits(0, 400, 1), unit));
const duration = joined(
  maybe(fc.constant("-")),
  "P",
  amount("Y"),
  amount("M"),
  amount("D"),
  maybe(joined("T", amount("H"), amount("M"), amount("S"))),
);
const word = fc.string({ unit: fc.constantFrom(..."abAé𝄞 %4,"), maxLength: 8 });

const call = (names, ...args) =>
  fc.tuple(fc.constantFrom(...names.split(" ")), ...args).map(([name, ...texts]) => `${name}('${texts.join("', '")}')`);

test("random dates and strings give what xsltproc gives", () => {
  const readers =
    "date time leap-year week-in-year week-in-month day-in-year day-of-week-in-month day-in-week day-name";
  const expression = fc.oneof(
    call(readers.replace(/\S+/g, "date:$&"), moment),
    call("date:add", moment, duration),
    call("date:difference", moment, moment),
    call("date:add-duration", duration, duration),
    call("str:tokenize str:align str:encode-uri", word, word),
    // With an empty separator, libexslt splits characters into their bytes.
    call("str:split", word, fc.constantFrom("a", " ", "é", "%4")),
    call(
      "str:replace",
      word,
      word.map((text) => [...text].slice(0, 2).join("")),
      word,
    ),
  );
  const expressions = fc.sample(expression, { numRuns: 1500, seed: 1 });
  expect(paired(expressions, prepare(bodyOf(expressions))().result.text)).toEqual(byXsltproc(expressions));
});
