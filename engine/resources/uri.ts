import { defaultBaseUri } from "../platform.js";
import { intern } from "../strings.js";

export { fileOf } from "../platform.js";

const MAX_REMEMBERED = 256;
const MAX_REMEMBERED_LENGTH = 1000;

/** Visitors choose some addresses, so only a few short ones are kept, as copies that keep no document alive. */
function remember<Value>(known: Map<string, Value>, address: string, value: Value): void {
  if (known.size === MAX_REMEMBERED) known.clear();
  if (address.length <= MAX_REMEMBERED_LENGTH) known.set(intern(address), value);
}

/** What each reference gave last. Resolving those of `document()` again would be a fifth of a small page's transform. */
const resolved = new Map<string, { readonly base: string; readonly uri: string }>();

/** A reference made absolute, or undefined if it is no URI. With no base, it starts at the working directory. */
export function resolveUri(reference: string, base: string): string | undefined {
  const known = resolved.get(reference);
  if (known?.base === base) return known.uri;
  try {
    const uri = new URL(reference, base === "" ? defaultBaseUri() : base).href;
    if (base !== "" && base.length <= MAX_REMEMBERED_LENGTH) remember(resolved, reference, { base: intern(base), uri });
    return uri;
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

const parsed = new Map<string, Readonly<URL> | undefined>();

/** Undefined if it is no URL. Each page checks the addresses of its fetched stylesheets, so they are parsed once. */
export function parsedUrl(uri: string): Readonly<URL> | undefined {
  if (parsed.has(uri)) return parsed.get(uri);
  const url = URL.canParse(uri) ? new URL(uri) : undefined;
  remember(parsed, uri, url);
  return url;
}
