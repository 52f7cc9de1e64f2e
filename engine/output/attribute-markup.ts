import type { Name } from "../xml/names.js";
import { escapeAttribute, escapeHtmlAttribute, escapeUri } from "./escape.js";
import { BOOLEAN_ATTRIBUTE, markupOf, type NameMarkup, URI_ATTRIBUTE } from "./name-markup.js";

export function xmlAttribute(name: Name, value: string, isPlain: boolean): string {
  return `${markupOf(name).open}${isPlain ? value : escapeAttribute(value)}"`;
}

export function htmlAttribute(element: NameMarkup, name: Name, value: string, isPlain: boolean): string {
  const { traits, open, folded } = markupOf(name);
  if (name.uri === "") {
    if ((traits & BOOLEAN_ATTRIBUTE) !== 0) return ` ${name.qualified}`;
    const isUri = (traits & URI_ATTRIBUTE) !== 0 || (element.folded === "a" && folded === "name");
    if (isUri && element.name.uri === "") return `${open}${escapeUri(value)}"`;
  }
  return `${open}${isPlain ? value : escapeHtmlAttribute(value)}"`;
}
