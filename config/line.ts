import { ConfigError } from "./errors.js";
import type { Setting } from "./model.js";

// Errors here do not quote the line, since it may hold a password.

const endsWord = (text: string, index: number) => index >= text.length || /\s/.test(text[index]);

/** `\"` is a quote. Every other escape is left for expressions. */
const unescapeQuotes = (text: string) => text.replace(/\\[\\"]/g, (pair) => (pair === '\\"' ? '"' : pair));

/**
 * The index of the quote that closes the one at `start`, or -1. In `To="WebRoot\" From="/"` the first `\"` closes:
 * it ends a word, pairs with no earlier `\"`, and the next bare quote cannot close.
 */
function closingQuote(text: string, start: number): number {
  let afterFolder = -1;
  let inner = false;
  for (let i = start + 1; i < text.length; i++) {
    if (text[i] === "\\") {
      if (text[++i] !== '"') continue;
      if (!inner && endsWord(text, i + 1)) afterFolder = i;
      inner = !inner;
    } else if (text[i] === '"') {
      const opensArgument = afterFolder >= 0 && /\s\w+=$/.test(text.slice(Math.max(afterFolder, i - 64), i));
      return endsWord(text, i + 1) && !opensArgument ? i : afterFolder;
    }
  }
  return afterFolder;
}

/** A whole value without its outer quotes. */
export function wholeValue({ text: written, raw, place }: Setting): string {
  if (!raw || !written.startsWith('"')) return written;
  if (written.length > 1 && written.endsWith('"')) return unescapeQuotes(written.slice(1, -1));
  const end = written.lastIndexOf('"');
  if (end === 0) throw new ConfigError("the quote on this line is not closed", place);
  const rest = written.slice(end + 1).trim();
  const advice = rest.startsWith("#") ? "A comment needs a line of its own." : "Put it inside the quotes.";
  throw new ConfigError(`"${rest}" follows the closing quote. ${advice}`, place);
}

/** Splits a value into its words and, where they are allowed, its `Key="value"` arguments. */
export function splitLine(setting: Setting, takesArguments = true): { words: string[]; args: readonly Setting[] } {
  if (setting.args) return { words: [setting.text], args: setting.args };
  const { text, place } = setting;
  const words: string[] = [];
  const args: Setting[] = [];
  const token = takesArguments ? /\s*(?:([A-Za-z]\w*)(?:=|\s*=\s*(?=")))?("|\S*)/y : /\s*()("|\S*)/y;
  for (let match = token.exec(text); match?.[0].trim(); match = token.exec(text)) {
    let [, key, value] = match;
    const isQuoted = value === '"';
    if (isQuoted) {
      const end = closingQuote(text, token.lastIndex - 1);
      if (end < 0) throw new ConfigError("a quote on this line is not closed, or no space follows it", place);
      value = unescapeQuotes(text.slice(token.lastIndex, end));
      token.lastIndex = end + 1;
    } else if (!key && value === "#") {
      throw new ConfigError("a comment needs a line of its own", place);
    }
    if (key && /^'(?!.*')/.test(value) && !isQuoted && /^[^=]*'(?:\s|$)/.test(text.slice(token.lastIndex))) {
      throw new ConfigError(`a value with a space needs double quotes, not single ones, after ${key}=`, place);
    }
    if (key) args.push({ key, text: value, raw: setting.raw && !isQuoted, place });
    else words.push(value);
  }
  return { words, args };
}
