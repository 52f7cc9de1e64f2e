// The likely fix for an expression that is not XPath 1.0. Each is a sentence that starts with a space.
import { USE_SAXON } from "./vocabulary.js";

export const DOUBLE_BRACES = ' Write "{{" and "}}" for the characters themselves.';

const STRING_LITERAL = /'[^']*'|"[^"]*"/g;

/** What authors bring from other languages. The first that matches gives the advice. */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/[‘’“”]/, " Write straight quotes around a string."],
  [/!==|<>/, ' Write "!=".'],
  [/==/, ' Write "=".'],
  [/&&|\sAND\s/, ' Write "and".'],
  [/\|\||\sOR\s/, ' Write "or".'],
  [/(?:^|[\s([])![^=]/, " Write not(...)."],
  [/%/, ' Write "mod".'],
  [/^\s*\{/, " This attribute is an expression already, so leave out the braces."],
  [
    /^\s*(?:if\s*\(|(?:for|let|some|every)\s+\$)|\s(?:eq|ne|lt|le|gt|ge|to|idiv|except|intersect)\s/,
    ` This looks like XPath 2.0 ${USE_SAXON}.`,
  ],
];

/** Attributes that hold a script or a style, in which a brace is seldom meant to start an expression. */
const CODE_ATTRIBUTE = /^(?:on[a-z]+|style)$/i;

export function adviseOnSyntax(expression: string, attributeName: string): string | undefined {
  if (CODE_ATTRIBUTE.test(attributeName)) return ` Braces enclose XPath here.${DOUBLE_BRACES}`;
  const code = expression.replace(STRING_LITERAL, "''");
  return HABITS.find(([habit]) => habit.test(code))?.[1];
}
