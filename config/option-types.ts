import { resolve } from "node:path";
import type { Setting } from "./model.js";
import { didYouMean } from "./nearest.js";
import { Option } from "./option.js";

const BOOLEANS = new Map([
  ...["yes", "on", "true", "1"].map((word) => [word, true] as const),
  ...["no", "off", "false", "0"].map((word) => [word, false] as const),
]);

function refuse({ key, text }: Setting, expected: string): never {
  throw new Error(`${key} must be ${expected}, not "${text}"`);
}

function choose<Word extends string>(key: string, text: string, words: readonly Word[]): Word {
  const word = words.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
  if (word !== undefined) return word;
  throw new Error(`${key} does not know "${text}".${didYouMean(text, words) || ` It takes ${words.join(", ")}.`}`);
}

/** An absolute path. Backslashes separate folders on every system. */
export function resolvePath(root: string, path: string): string {
  return resolve(root, path.replaceAll("\\", "/"));
}

/** A text that its class splits and compiles, such as `NAME=expression`. Its `&env` is left for the expression. */
export const textWithExpression = (help: string) =>
  new Option({ name: "text", holdsExpression: true, read: ({ text }) => text }, help);

/** The types of option that need nothing but their text. Each takes one line of help. */
export const plainOptions = {
  text: (help: string) => new Option({ name: "text", read: ({ text }) => text }, help),

  /** Made absolute, from `ServerRoot`. */
  path: (help: string) =>
    new Option(
      {
        name: "path",
        read: (setting, { root }) =>
          /^[^\0]+$/.test(setting.text) ? resolvePath(root, setting.text) : refuse(setting, "a path"),
      },
      help,
    ),

  boolean: (help: string) =>
    new Option(
      {
        name: "Yes or No",
        json: "boolean",
        read: (setting) => BOOLEANS.get(setting.text.toLowerCase()) ?? refuse(setting, "Yes or No"),
      },
      help,
    ),

  integer(help: string, { min = 0, max = Number.MAX_SAFE_INTEGER } = {}) {
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    const read = (setting: Setting) => {
      const value = /^-?\d+$/.test(setting.text) ? Number(setting.text) : Number.NaN;
      return value >= min && value <= max ? value : refuse(setting, `a whole number ${range}`);
    };
    return new Option({ name: "number", json: "number", read }, help);
  },

  /** Bytes, from `4096`, `64k` or `10 MiB`. Every unit is a power of 1024. */
  size(help: string) {
    const read = (setting: Setting) => {
      const [, count, unit] =
        /^(\d+(?:\.\d+)?) *(?:([kmg])i?)?b?$/i.exec(setting.text) ?? refuse(setting, 'a size such as "10 MiB"');
      return Math.floor(Number(count) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0));
    };
    return new Option({ name: "size", json: "number", read }, help);
  },

  /** Seconds, from `30`, `0.5`, `30 s`, `250 ms`, `5 min` or `2 h`. */
  seconds(help: string) {
    const units: Record<string, number> = { ms: 0.001, s: 1, m: 60, min: 60, h: 3600, d: 86400 };
    const read = (setting: Setting) => {
      const [, count, unit = "s"] =
        /^(\d+(?:\.\d+)?) *(ms|s|m|min|h|d)?$/.exec(setting.text) ?? refuse(setting, "a number of seconds");
      return Number(count) * units[unit];
    };
    return new Option({ name: "seconds", json: "number", read }, help);
  },

  /** One of some words, in any case. */
  choice: <const Word extends string>(help: string, choices: readonly Word[]) =>
    new Option({ name: "word", choices, read: ({ key, text }) => choose(key, text, choices) }, help),

  /** Some of these words, in any case, separated by `|`. */
  flags<const Word extends string>(help: string, choices: readonly Word[]) {
    const read = ({ key, text }: Setting): readonly Word[] =>
      (text.match(/[^\s|]+/g) ?? []).map((flag) => choose(key, flag, choices));
    return new Option({ name: "flags", choices, read }, help);
  },
};
