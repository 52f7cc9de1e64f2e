import { SaxesParser } from "saxes";
import { HttpError } from "../../core/http-error.js";

interface OpenElement {
  readonly name: string;
  readonly key: string | undefined;
  readonly members: string[];
  text: string;
}

/** A number as people and XPath write it. JSON has no plus sign, leading zeros or bare point. */
const NUMBER = /^(?:\+|(-))?(?=\.?\d)(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i;
const BOOLEANS = new Map([
  ["true", "true"],
  ["1", "true"],
  ["false", "false"],
  ["0", "false"],
]);

/** Most likely the visitor typed it. */
const badValue = (kind: string, key: string | undefined) =>
  new HttpError(400, `${key === undefined ? "a value" : JSON.stringify(key.slice(0, 60))} must be ${kind}`, {
    expose: true,
  });

function jsonOf({ name, key, members, text }: OpenElement): string {
  if (name === "map") return `{${members.join()}}`;
  if (name === "array") return `[${members.join()}]`;
  if (name === "string") return JSON.stringify(text);
  if (name === "null") return "null";
  if (name === "boolean") {
    const value = BOOLEANS.get(text.trim());
    if (value === undefined) throw badValue("true or false", key);
    return value;
  }
  if (name !== "number")
    throw new Error(`JSON is made of map, array, string, number, boolean and null, not of <${name}>`);
  const [isNumber, sign = "", whole, fraction, exponent = ""] = NUMBER.exec(text.trim()) ?? [];
  if (isNumber === undefined) throw badValue("a number", key);
  return `${sign}${whole.replace(/^0+/, "") || 0}${fraction ? `.${fraction}` : ""}${exponent}`;
}

/** XPath 3.1's `xml-to-json`, for elements in any namespace. A stylesheet that writes these need escape nothing. */
export function xmlToJson(xml: string): string {
  const top: OpenElement = { name: "array", key: undefined, members: [], text: "" };
  const open = [top];
  const current = () => open.at(-1) ?? top;
  const addText = (text: string) => {
    current().text += text;
  };
  const parser = new SaxesParser({ xmlns: false, fileName: "the result of RequestStylesheet" });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ name, attributes: { key } }) => {
    const parent = current().name;
    if (parent !== "map" && parent !== "array") parser.fail(`<${parent}> cannot hold <${name}>`);
    if (parent === "map" && key === undefined) parser.fail(`<${name}> needs a key, as it is in a map`);
    open.push({ name: name.slice(name.indexOf(":") + 1), key, members: [], text: "" });
  });
  parser.on("closetag", () => {
    const element = open.pop() ?? top;
    const json = jsonOf(element);
    current().members.push(current().name === "map" ? `${JSON.stringify(element.key)}:${json}` : json);
  });
  parser.write(xml).close();
  return top.members[0];
}
