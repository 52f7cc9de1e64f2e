import { intern } from "../../../strings.js";
import { numberToText } from "../../../xpath/convert.js";
import { checkFormatLength, grouped } from "./digits.js";

const TOKENS = /([\p{L}\p{N}]+)/u;
const DIGIT = /^\p{Nd}$/u;

const NUMERALS = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});
const LARGEST_ROMAN = 5000;

function roman(number: number): string {
  let text = "";
  let rest = number;
  for (const [numeral, value] of NUMERALS) for (; rest >= value; rest -= value) text += numeral;
  return text;
}

function alphabetic(number: number, first: number): string {
  let text = "";
  for (let rest = number; rest > 0; rest = Math.floor((rest - 1) / 26)) {
    text = String.fromCharCode(first + ((rest - 1) % 26)) + text;
  }
  return text;
}

/** A family is ten code points in a row from its zero, and some families follow each other. */
function digitValue(character: string): number {
  let value = 0;
  for (let code = (character.codePointAt(0) as number) - 1; DIGIT.test(String.fromCodePoint(code)); code--) value++;
  return value % 10;
}

/** How one number is written. */
interface Style {
  /** "a", "A", "i", "I", or the zero of a family of digits. */
  readonly symbol: string;
  readonly width: number;
  readonly separatorBefore: string;
}

function styleOf(token: string, separatorBefore: string): Style {
  if (/^[aAiI]/.test(token)) return { symbol: token[0], width: 1, separatorBefore };
  const characters = [...token];
  const last = characters[characters.length - 1];
  if (DIGIT.test(last) && digitValue(last) === 1) {
    const zero = String.fromCodePoint((last.codePointAt(0) as number) - 1);
    if (characters.slice(0, -1).every((character) => character === zero)) {
      return { symbol: zero, width: characters.length, separatorBefore };
    }
  }
  return { symbol: "0", width: 1, separatorBefore };
}

function written(value: number, { symbol, width }: Style, separator: string, size: number): string {
  if (!Number.isFinite(value)) return numberToText(value);
  const number = Math.max(0, Math.round(value));
  if (symbol === "a" || symbol === "A") return number === 0 ? "0" : alphabetic(number, symbol.charCodeAt(0));
  if (symbol !== "i" && symbol !== "I")
    return grouped(numberToText(number).padStart(width, "0"), symbol, separator, size);
  if (number === 0 || number > LARGEST_ROMAN) return numberToText(number);
  return symbol === "I" ? roman(number) : roman(number).toLowerCase();
}

/** The `format` of one `xsl:number` (XSLT 1.0, section 7.7.1). It keeps the last one that it parsed. */
export class ListFormatter {
  private format: string | undefined = undefined;
  private prefix = "";
  private suffix = "";
  private styles: Style[] = [];

  write(numbers: readonly number[], format: string, separator: string, size: number): string {
    if (numbers.length === 0) return "";
    // The format may be a slice, which would keep its whole document alive.
    if (format !== this.format) this.parse(intern(format));
    const { styles } = this;
    const mark = separator.length > 1 ? [...separator][0] : separator;
    let text = this.prefix;
    for (let index = 0; index < numbers.length; index++) {
      const style = styles[Math.min(index, styles.length - 1)];
      text += (index === 0 ? "" : style.separatorBefore) + written(numbers[index], style, mark, Math.floor(size));
    }
    return text + this.suffix;
  }

  private parse(format: string): void {
    checkFormatLength(format);
    const parts = format.split(TOKENS);
    if (parts.length === 1) parts.push("1", "");
    this.format = format;
    this.prefix = parts[0];
    this.suffix = parts[parts.length - 1];
    this.styles = [];
    for (let index = 1; index < parts.length; index += 2) {
      this.styles.push(styleOf(parts[index], index === 1 ? "." : parts[index - 1]));
    }
  }
}
