import { quirks, quirkyRounding } from "../../../compatibility.js";
import { intern } from "../../../strings.js";
import { numberToText, POWERS_OF_TEN } from "../../../xpath/convert.js";
import { checkFormatLength, grouped, inFamily } from "./digits.js";

/** The attributes of `xsl:decimal-format`. */
export const DEFAULT_SYMBOLS = {
  "decimal-separator": ".",
  "grouping-separator": ",",
  infinity: "Infinity",
  "minus-sign": "-",
  NaN: "NaN",
  percent: "%",
  "per-mille": "\u2030",
  "zero-digit": "0",
  digit: "#",
  "pattern-separator": ";",
};
export type Symbols = Readonly<Record<keyof typeof DEFAULT_SYMBOLS, string>>;

interface Affixes {
  prefix: string;
  suffix: string;
  multiplier: number;
}

interface Picture {
  readonly isValid: boolean;
  readonly positive: Affixes;
  readonly negative: Affixes;
  /** The picture has a negative half that only repeats the positive one, for which libxslt writes no sign. */
  readonly repeatsPositive: boolean;
  readonly integerDigits: number;
  readonly groupSize: number;
  readonly fractionDigits: number;
  readonly maxFractionDigits: number;
  /** The picture ends its number with the decimal separator. */
  readonly barePoint: boolean;
}

/** One half of a picture. `digits` is its number in the default symbols; undefined if the parts are out of order. */
type Half = Affixes & { digits: string | undefined };

function halvesOf(picture: string, symbols: Symbols): Half[] {
  const marks = new Map([
    [symbols["grouping-separator"], ","],
    [symbols["decimal-separator"], "."],
    [symbols["zero-digit"], "0"],
    [symbols.digit, "#"],
  ]);
  // Where one character is both separators, it can mark the fraction only if it stands once.
  const point = symbols["decimal-separator"];
  if (point === symbols["grouping-separator"] && /^[^;.]*\.[^;.]*\./.test(picture.replaceAll(point, ".")))
    marks.set(point, ",");
  const halves: Half[] = [{ prefix: "", suffix: "", multiplier: 1, digits: "" }];
  let quoted = false;
  let previous = "";
  for (const character of picture) {
    const half = halves[halves.length - 1];
    const mark = quoted ? undefined : marks.get(character);
    const isQuote = character === "'" && mark === undefined;
    if (isQuote) quoted = !quoted;
    if (mark !== undefined)
      half.digits = half.suffix === "" && half.digits !== undefined ? half.digits + mark : undefined;
    else if (!quoted && character === symbols["pattern-separator"])
      halves.push({ prefix: "", suffix: "", multiplier: 1, digits: "" });
    else if (!isQuote || (quoted && previous === "'")) {
      const multiplier = quoted
        ? 0
        : character === symbols.percent
          ? 100
          : character === symbols["per-mille"]
            ? 1000
            : 0;
      if (multiplier > 0 && half.multiplier > 1) half.digits = undefined;
      half.multiplier = multiplier || half.multiplier;
      half[half.digits === "" ? "prefix" : "suffix"] += character;
    }
    previous = character;
  }
  return halves;
}

const NUMBER_PART = /^([#,]*[0,]*)(?:(\.)(0*)(#*))?$/;

function pictureOf(picture: string, symbols: Symbols): Picture {
  const [positive, second] = halvesOf(picture, symbols);
  const parts = positive.digits === undefined ? null : NUMBER_PART.exec(positive.digits);
  if (parts === null)
    return { ...pictureOf("0.0###", { ...DEFAULT_SYMBOLS, "minus-sign": symbols["minus-sign"] }), isValid: false };
  const [, integer, point, zeros = "", hashes = ""] = parts;
  // A second half that only repeats the digits of the first says nothing about the sign.
  const isOwn =
    second !== undefined &&
    (second.digits !== positive.digits ||
      `${second.prefix}${second.suffix}${positive.prefix}${positive.suffix}` !== "");
  return {
    isValid: true,
    positive,
    negative: isOwn
      ? { ...second, multiplier: Math.max(second.multiplier, positive.multiplier) }
      : { ...positive, prefix: symbols["minus-sign"] + positive.prefix },
    repeatsPositive: second !== undefined && !isOwn,
    integerDigits: integer.replace(/[#,]/g, "").length,
    groupSize: integer.includes(",") ? integer.length - integer.lastIndexOf(",") - 1 : 0,
    // As in Java, ".##" means ".0#".
    fractionDigits: integer === "" && zeros === "" && hashes !== "" ? 1 : zeros.length,
    maxFractionDigits: zeros.length + hashes.length,
    barePoint: point !== undefined && zeros + hashes === "",
  };
}

/** The digits before and after the point. Halves round up, as in libxslt. */
function digitsOf(number: number, places: number): [integer: string, fraction: string] {
  const scale = POWERS_OF_TEN[places] ?? 10 ** places;
  const scaled = quirks.enabled ? quirkyRounding(number, scale) : Math.floor(number * scale + 0.5);
  if (!(scaled < 1e15)) {
    const [integer, fraction = ""] = numberToText(number).split(".");
    return [integer === "0" ? "" : integer, fraction.padEnd(places, "0").slice(0, places)];
  }
  const digits = (scaled === 0 ? "" : String(scaled)).padStart(places, "0");
  return [digits.slice(0, digits.length - places), digits.slice(digits.length - places)];
}

/** A request may choose the pictures. */
const MAX_KEPT_PICTURES = 200;
const MAX_KEPT_LENGTH = 100;

/** `format-number()` with one set of symbols. */
export class DecimalFormat {
  readonly symbols: Symbols;
  private readonly pictures = new Map<string, Picture>();

  constructor(symbols: Symbols = DEFAULT_SYMBOLS) {
    this.symbols = symbols;
  }

  picture(text: string): Picture {
    let picture = this.pictures.get(text);
    if (picture === undefined) {
      checkFormatLength(text);
      if (text.length > MAX_KEPT_LENGTH) return pictureOf(text, this.symbols);
      if (this.pictures.size >= MAX_KEPT_PICTURES) this.pictures.clear();
      picture = pictureOf(text, this.symbols);
      // The text may be a slice, which would keep its whole document alive.
      this.pictures.set(intern(text), picture);
    }
    return picture;
  }

  format(number: number, picture: Picture): string {
    const { symbols } = this;
    if (Number.isNaN(number)) return symbols.NaN;
    const isSigned = number < 0 && !(picture.repeatsPositive && quirks.enabled);
    const { prefix, suffix, multiplier } = isSigned ? picture.negative : picture.positive;
    const size = Math.abs(number) * multiplier;
    if (size === Number.POSITIVE_INFINITY) return (number < 0 ? symbols["minus-sign"] : "") + symbols.infinity;
    const [integer, fraction] = digitsOf(size, picture.maxFractionDigits);
    let shown = fraction.length;
    while (shown > picture.fractionDigits && fraction[shown - 1] === "0") shown--;
    const width = picture.integerDigits || (picture.fractionDigits === 0 ? 1 : 0);
    const zero = symbols["zero-digit"];
    const whole = grouped(integer.padStart(width, "0"), zero, symbols["grouping-separator"], picture.groupSize);
    const point = shown > 0 || picture.barePoint ? symbols["decimal-separator"] : "";
    return prefix + whole + point + inFamily(fraction.slice(0, shown), zero) + suffix;
  }
}
