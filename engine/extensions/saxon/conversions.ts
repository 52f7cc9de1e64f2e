import { DecodingError, type Encoding, findEncoding } from "../../encoding/index.js";
import { PixslError } from "../../errors.js";
import { codePointName, replaceForbidden } from "../../xml/characters.js";
import { isNodeSet, numberToText, textToNumber, toNumber, toText } from "../../xpath/convert.js";
import type { Value } from "../../xpath/values.js";
import type { ExtensionFunction, RunServices } from "../contract.js";
import { pure, withRun } from "../define.js";
import { nodesFor } from "../new-nodes.js";
import { decodeKeepingMark } from "../uri-escapes.js";
import { asXmlText, rewrite, textWithin } from "../work.js";

function encodingNamed(label = "UTF-8"): Encoding {
  const encoding = findEncoding(label);
  if (encoding === undefined) throw new PixslError(`the encoding "${label}" is not known`);
  return encoding;
}

function encode(text: string, encoding: Encoding): Buffer {
  for (const character of encoding.unicode ? "" : text) {
    const code = character.codePointAt(0) as number;
    if (!encoding.canEncode(code)) throw new PixslError(`${encoding.name} has no character ${codePointName(code)}`);
  }
  return encoding.encode(text);
}

function decode(bytes: Buffer, encoding: Encoding): string {
  try {
    return decodeKeepingMark(bytes, encoding);
  } catch (error) {
    throw error instanceof DecodingError ? new PixslError(error.message) : error;
  }
}

/** XPath 1.0 has no sequences, so a list of numbers is a text node for each. */
function* octetTexts(bytes: Buffer): Iterable<string> {
  for (const byte of bytes) yield String(byte);
}

function bytesOf(run: RunServices, octets: Value): Buffer {
  const numbers = isNodeSet(octets) ? octets.map((node) => textToNumber(textWithin(run, node))) : [toNumber(octets)];
  const wrong = numbers.find((number) => (number & 255) !== number);
  if (wrong !== undefined) throw new PixslError(`an octet is a whole number from 0 to 255, not ${numberToText(wrong)}`);
  return Buffer.from(numbers);
}

/** The four conversions of `base64Binary` or `hexBinary`, which is a string here. */
function binaryFunctions(form: "base64" | "hex", alphabet: RegExp, group: number): Record<string, ExtensionFunction> {
  const read = (run: RunServices, text: string) => {
    const digits = rewrite(run, text, /[ \t\r\n]+/g, () => "");
    if (digits.length % group !== 0 || !alphabet.test(digits)) throw new PixslError(`the text is not valid ${form}`);
    return Buffer.from(digits, form);
  };
  const write = (run: RunServices, bytes: Buffer) => {
    run.checkLength((bytes.length * group) / (group - 1));
    return form === "hex" ? bytes.toString(form).toUpperCase() : bytes.toString(form);
  };
  return {
    [`string-to-${form}Binary`]: withRun(["string", "string?"], "string", ({ run }, text, label) =>
      write(run, encode(text, encodingNamed(label))),
    ),
    [`${form}Binary-to-string`]: withRun(["string", "string?"], "string", ({ run }, text, label) =>
      asXmlText(run, decode(read(run, text), encodingNamed(label))),
    ),
    [`octets-to-${form}Binary`]: withRun(["any"], "string", ({ run }, octets) => write(run, bytesOf(run, octets))),
    [`${form}Binary-to-octets`]: withRun(["string"], "nodes", ({ run }, text) =>
      nodesFor(run, octetTexts(read(run, text))),
    ),
  };
}

/** Long division takes more than linear time, and cannot be stopped midway. */
const MAX_DIGITS = 10_000;

/** A decimal as a whole number and the power of ten that divides it. */
function parseDecimal(value: Value): [digits: bigint, scale: number] {
  const text = toText(value).trim();
  if (text.length > MAX_DIGITS) throw new PixslError(`a decimal may have at most ${MAX_DIGITS} digits`);
  const found = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text);
  if (found === null) throw new PixslError(`"${text.slice(0, 40)}" is not a decimal number`);
  const [, sign, whole, fraction = ""] = found;
  return [BigInt(sign + whole + fraction), fraction.length];
}

/** The quotient is cut short, not rounded. It is a string, because a number would lose its digits. */
const decimalDivide = withRun(["any", "any", "number"], "string", ({ run }, dividend, divisor, scale) => {
  if (!Number.isInteger(scale) || scale < 0 || scale > MAX_DIGITS) {
    throw new PixslError(`the number of digits must be a whole number from 0 to ${MAX_DIGITS}`);
  }
  const [a, aScale] = parseDecimal(dividend);
  const [b, bScale] = parseDecimal(divisor);
  if (b === 0n) throw new PixslError("division by zero");
  run.spend(scale + aScale + bScale);
  const quotient = (a * 10n ** BigInt(scale + bScale)) / (b * 10n ** BigInt(aScale));
  const digits = String(quotient < 0n ? -quotient : quotient).padStart(scale + 1, "0");
  const point = digits.length - scale;
  const fraction = digits.slice(point).replace(/(?<!0)0+$/, "");
  return `${quotient < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
});

function isValidCharacter(code: number): boolean {
  if (!Number.isInteger(code) || code < 0 || code > 0x10ffff) return false;
  const character = String.fromCodePoint(code);
  return replaceForbidden(character) === character;
}

export const conversionFunctions: Record<string, ExtensionFunction> = {
  ...binaryFunctions("base64", /^[A-Za-z\d+/]*={0,2}$/, 4),
  ...binaryFunctions("hex", /^[A-Fa-f\d]*$/, 2),
  "string-to-utf8": withRun(["string"], "nodes", ({ run }, text) => nodesFor(run, octetTexts(Buffer.from(text)))),
  "decimal-divide": decimalDivide,
  "valid-character": pure(["number"], "boolean", isValidCharacter),
};
