// Finds the scripts that a page or a script loads. It reads no JavaScript, and so knows only the usual ways.

export const MAX_SCRIPTS_PER_PAGE = 40;
const MAX_ADDRESS_LENGTH = 1000;

const SCRIPT_SOURCE = /<script\s[^<>]*?(?<![\w-])src\s*=\s*\\?["']?([^\s"'<>\\]+)/gi;
const BASE = /<base\s[^<>]*?href\s*=\s*["']?([^\s"'<>]+)/i;
/** The first group is set for a module's import. */
const LOADED_SCRIPT = /\b(?:(from|import)|src|getScript)\s?[=(]?\s?\\?["']([^\s"'\\?]+\.m?js(?:\?[^\s"'\\]*)?)\\?["']/g;

export interface ScriptAddress {
  readonly address: string;
  /** An import is relative to the script that has it, and every other address to the page. */
  readonly isImport: boolean;
}

export interface PageScripts {
  /** The address in the page's `base` element, or "". */
  readonly base: string;
  readonly addresses: readonly string[];
}

/** The text was read as Latin-1, and addresses are UTF-8. The copy also lets go of the text that it was cut from. */
const decoded = (address: string) => Buffer.from(address, "latin1").toString();

export function loadedByScript(script: string): ScriptAddress[] {
  return [...script.matchAll(LOADED_SCRIPT)]
    .filter(([, , address]) => address.length <= MAX_ADDRESS_LENGTH)
    .slice(0, MAX_SCRIPTS_PER_PAGE)
    .map(([, keyword, address]) => ({ address: decoded(address), isImport: keyword !== undefined }));
}

export function loadedByPage(bytes: Buffer): PageScripts {
  const markup = bytes.toString("latin1");
  const firstScript = markup.search(/<script/i);
  if (firstScript < 0) return { base: "", addresses: [] };
  const sources = [...markup.slice(firstScript).matchAll(SCRIPT_SOURCE)]
    .filter(([, address]) => address.length <= MAX_ADDRESS_LENGTH)
    .slice(0, MAX_SCRIPTS_PER_PAGE)
    .map(([, address]) => decoded(address.replaceAll("&amp;", "&")));
  if (sources.length === 0 && !markup.includes("js")) return { base: "", addresses: [] };
  const loaded = loadedByScript(markup).map(({ address }) => address.replaceAll("&amp;", "&"));
  return { base: decoded(BASE.exec(markup)?.[1] ?? ""), addresses: [...new Set([...sources, ...loaded])] };
}
