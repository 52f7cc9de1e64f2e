import { unescape as percentDecode } from "node:querystring";
import { replaceForbidden } from "../../../engine/xml/characters.js";
import { checkXPath } from "../../../engine/xpath/standalone.js";
import type { Expression, Part } from "../../../expressions/expression.js";
import { HttpError } from "../../core/http-error.js";
import type { ParameterValue, StageParameter } from "../run/job.js";

/** While the line is taken apart, a client's text is held back, and `\0`, its index, `\0` stands in its place. */
const HELD = /\0(\d+)\0/g;
const QUOTED_OR_HELD = /'[^']*'|"[^"]*"|\0\d+\0/g;
const ENTRY = /(?:'[^']*'|"[^"]*"|[^:])+/g;
const STRING = /^\s*(?:'([^']*)'|"([^"]*)")\s*$/;
const NUMBER = /^\s*-?(?:\d+(?:\.\d*)?|\.\d+)\s*$/;

function literalOf(xpath: string): string | number | undefined {
  const quoted = STRING.exec(xpath);
  if (quoted) return quoted[1] ?? quoted[2];
  return NUMBER.test(xpath) ? Number(xpath) : undefined;
}

function clientLiteral(name: string, xpath: string): string | number {
  const literal = literalOf(xpath);
  if (literal !== undefined) return typeof literal === "string" ? replaceForbidden(literal) : literal;
  throw new HttpError(400, `the parameter ${name} must be a number or a quoted string`, { expose: true });
}

/** XPath has no escapes, so a string with both kinds of quote takes a `concat`. */
function xpathString(text: string): string {
  return text.includes("'") ? `concat('${text.replaceAll("'", `',"'",'`)}')` : `'${text}'`;
}

function splitEntry(entry: string): [name: string, xpath?: string] {
  const equals = entry.indexOf("=");
  return equals < 0 ? [entry.trim()] : [entry.slice(0, equals).trim(), percentDecode(entry.slice(equals + 1))];
}

/** Entries whose names the client chose too. */
function clientEntries(line: string): StageParameter[] {
  return (line.match(ENTRY) ?? []).map(splitEntry).map(([name, xpath = ""]) => [name, clientLiteral(name, xpath), ""]);
}

/** A client's text inside the config's quotes is that string's content; anywhere else it must be one literal. */
function configValue(name: string, xpath: string, restore: (text: string) => string): ParameterValue | undefined {
  const literal = literalOf(xpath);
  if (literal !== undefined) return typeof literal === "string" ? replaceForbidden(restore(literal)) : literal;
  if (restore(xpath).trim() === "") return undefined;
  if (/^\s*\0\d+\0\s*$/.test(xpath)) return clientLiteral(name, restore(xpath));
  return {
    xpath: xpath.replace(QUOTED_OR_HELD, (token) => {
      if (!token.startsWith("\0")) return xpathString(replaceForbidden(restore(token.slice(1, -1))));
      const value = clientLiteral(name, restore(token));
      return `(${typeof value === "string" ? xpathString(value) : restore(token)})`;
    }),
  };
}

/** Reads nginx's form, `a='x':b=1+2`, so that nothing a client sent can become XPath or end its own entry. */
export function parseStageParams(parts: readonly Pick<Part, "text" | "fromRequest">[]): StageParameter[] {
  const line = parts.map(({ text, fromRequest }, i) => (fromRequest ? `\0${i}\0` : text)).join("");
  const restore = (text: string): string => text.replace(HELD, (_, index) => parts[Number(index)].text);
  return (line.match(ENTRY) ?? []).flatMap((entry): StageParameter[] => {
    const [name, xpath] = splitEntry(entry);
    if (name.includes("\0")) return clientEntries(restore(entry));
    if (xpath === undefined) throw new Error(`Params must be NAME=XPATH pairs with ":" between them, not "${name}"`);
    const value = configValue(name, xpath, restore);
    if (value === undefined) return [];
    if (!xpath.includes("\0")) return [[name, value]];
    const literal = literalOf(xpath);
    return [[name, value, typeof literal === "string" ? literal.slice(0, literal.indexOf("\0")) : ""]];
  });
}

/** Throws if a line that is the same for every request is malformed. */
export function checkStageParams(params: Expression | undefined): void {
  if (params?.constant === undefined) return;
  for (const [, value] of parseStageParams([{ text: params.constant, fromRequest: false }])) {
    if (typeof value === "object") checkXPath(value.xpath);
  }
}
