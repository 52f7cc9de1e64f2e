import type { Matcher, RE2JS } from "re2js";
import { PixslError } from "../../errors.js";
import { lazily } from "../../late-packages.js";
import { elementName } from "../../xml/names.js";
import type { Extension, RunServices } from "../contract.js";
import { withRun } from "../define.js";
import { nodesFor } from "../new-nodes.js";
import { GrowingText, short } from "../work.js";

const re2js = lazily<typeof import("re2js")>("re2js");

const MATCH = elementName("match");
/** A search costs up to the length of the text times the size of the pattern, and cannot be stopped midway. */
const MAX_PATTERN_SIZE = 10_000;
const MAX_COMPILED = 64;
const compiled = new Map<string, RE2JS>();

function compile(pattern: string, flags: string): RE2JS {
  const { RE2JS, RE2JSException } = re2js();
  const tooLarge = () => new PixslError(`the regular expression has more than ${MAX_PATTERN_SIZE} parts`);
  if (pattern.length > MAX_PATTERN_SIZE) throw tooLarge();
  const bits = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: RE2JS.DOTALL };
  const mask = Object.entries(bits).reduce((sum, [flag, bit]) => (flags.includes(flag) ? sum | bit : sum), 0);
  try {
    const expression = RE2JS.compile(RE2JS.translateRegExp(pattern), mask);
    if (expression.programSize() > MAX_PATTERN_SIZE) throw tooLarge();
    return expression;
  } catch (cause) {
    if (!(cause instanceof RE2JSException)) throw cause;
    const advice = /\(\?<?[=!]|\\[1-9]/.test(pattern) ? "; RE2 has no lookaround and no backreferences" : "";
    throw new PixslError(`the regular expression is not valid: ${cause.message.replace(/^.*?: /, "")}${advice}`);
  }
}

function expressionFor(run: RunServices, pattern: string, flags: string): RE2JS {
  const key = `${flags.length} ${flags}${pattern}`;
  let expression = compiled.get(key);
  if (expression === undefined) {
    expression = compile(pattern, flags);
    run.spend(100 * expression.programSize());
    if (compiled.size >= MAX_COMPILED) compiled.clear();
    compiled.set(key, expression);
  }
  return expression;
}

/** Yields the matcher once for each match. Without the flag `g` it stops after the first. */
function* matchesIn(run: RunServices, text: string, pattern: string, flags: string): Iterable<Matcher> {
  const matcher = expressionFor(run, pattern, flags).matcher(text);
  const isGlobal = flags.includes("g");
  do {
    // Any one search may read to the end of the text.
    run.spend(1 + text.length);
    if (!matcher.find()) return;
    yield matcher;
  } while (isGlobal);
}

function* matchedTexts(run: RunServices, text: string, pattern: string, flags: string): Iterable<string> {
  const withGroups = !flags.includes("g");
  for (const matcher of matchesIn(run, text, pattern, flags)) {
    const last = withGroups ? matcher.groupCount() : 0;
    for (let group = 0; group <= last; group++) yield matcher.group(group) ?? "";
  }
}

/** What `$$`, `$&` or `$1` stands for, as in JavaScript. */
function referenced(matcher: Matcher, name: string): string {
  if (name === "$") return "$";
  if (name === "&") return matcher.group() ?? "";
  if (Number(name) > 0 && Number(name) <= matcher.groupCount()) return matcher.group(Number(name)) ?? "";
  return name.length === 2 ? referenced(matcher, name[0]) + name[1] : `$${name}`;
}

const replace = withRun(["string", "string", "string", "string"], "string", ({ run }, text, pattern, flags, by) => {
  const parts = by.includes("$") ? short(by, "a replacement with $ in it").split(/\$([$&]|\d\d?)/) : [by];
  const result = new GrowingText(run);
  let end = 0;
  for (const matcher of matchesIn(run, text, pattern, flags)) {
    result.add(text.slice(end, matcher.start()));
    for (const [index, part] of parts.entries()) result.add(index % 2 === 0 ? part : referenced(matcher, part));
    end = matcher.end();
  }
  result.add(text.slice(end));
  return result.text;
});

const test = withRun(["string", "string", "string?"], "boolean", ({ run }, text, pattern, flags = "") => {
  run.spend(text.length);
  return expressionFor(run, pattern, flags).test(text);
});

const match = withRun(["string", "string", "string?"], "nodes", ({ run }, text, pattern, flags = "") =>
  nodesFor(run, matchedTexts(run, text, pattern, flags), MATCH),
);

export const regularExpressions: Extension = {
  namespace: "http://exslt.org/regular-expressions",
  functions: { test, match, replace },
};
