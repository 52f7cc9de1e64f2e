import { defaultBaseUri } from "../platform.js";

export { fileOf } from "../platform.js";

/** A reference made absolute, or undefined if it is no URI. With no base, it starts at the working directory. */
export function resolveUri(reference: string, base: string): string | undefined {
  try {
    return new URL(reference, base === "" ? defaultBaseUri() : base).href;
  } catch {
    return undefined;
  }
}

/** A URI without its fragment, and the fragment if it has one. */
export function splitFragment(uri: string): [address: string, fragment?: string] {
  const hash = uri.indexOf("#");
  return hash < 0 ? [uri] : [uri.slice(0, hash), uri.slice(hash + 1)];
}

/** A `%` that starts no escape stands for itself, as in the file name `100%.xsl`. */
export function withPercentEscaped(uri: string): string {
  return uri.includes("%") ? uri.replace(/%(?![\da-f]{2})/gi, "%25") : uri;
}

const MAX_PARSED = 256;
const MAX_PARSED_LENGTH = 1000;
const parsed = new Map<string, Readonly<URL> | undefined>();

/** Undefined if it is no URL. Each page checks the addresses of its fetched stylesheets, so they are parsed once. */
export function parsedUrl(uri: string): Readonly<URL> | undefined {
  if (parsed.has(uri)) return parsed.get(uri);
  const url = URL.canParse(uri) ? new URL(uri) : undefined;
  if (parsed.size === MAX_PARSED) parsed.clear();
  if (uri.length <= MAX_PARSED_LENGTH) parsed.set(uri, url);
  return url;
}
