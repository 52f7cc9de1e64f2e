import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "./command.js";

const FENCED = /^```(\w*)\n(.*?)^```/gms;
const pagesIn = (folder, recursive) =>
  readdirSync(join(CHECKOUT, folder), { recursive })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `${folder}/${name}`);

export const MANUAL = ["README.md", ...pagesIn("docs", true)];
export const ALL_PAGES = [...MANUAL, ...pagesIn("examples", true)];

export const readPage = (page) => readFileSync(join(CHECKOUT, page), "utf8");
export const proseOf = (page) => readPage(page).replace(FENCED, "");

/** The fenced blocks of a page, each with its `place`, `language` and `code`. */
export function blocksOf(page) {
  const text = readPage(page);
  return Array.from(text.matchAll(FENCED), ({ 1: language, 2: code, index }) => ({
    place: `${page}:${text.slice(0, index).split("\n").length}`,
    language,
    code,
  }));
}

export const codeOf = (page, language) =>
  blocksOf(page)
    .filter((block) => block.language === language)
    .map(({ code }) => code);
