import { sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** A reference made absolute, or undefined if it is no URI. With no base, it starts at the working directory. */
export function resolveUri(reference: string, base: string): string | undefined {
  try {
    return new URL(reference, base === "" ? pathToFileURL(process.cwd() + sep) : base).href;
  } catch {
    return undefined;
  }
}

/** The path of a `file:` URI; any other URI as it is. */
export function fileOf(uri: string): string {
  try {
    return uri.startsWith("file:") ? fileURLToPath(uri) : uri;
  } catch {
    return uri;
  }
}

/** A URI without its fragment, and the fragment if it has one. */
export function splitFragment(uri: string): [address: string, fragment?: string] {
  const hash = uri.indexOf("#");
  return hash < 0 ? [uri] : [uri.slice(0, hash), uri.slice(hash + 1)];
}
