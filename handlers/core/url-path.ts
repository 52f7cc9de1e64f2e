import { percentEncode } from "../../expressions/escape.js";

/** Anything that decoding or normalising could change. */
const UNUSUAL = /[^\x20-\x7e]|[%\\]|\/[./]/;

/** Resolves doubled slashes and dot segments, which cannot climb above the root. A backslash counts as a slash. */
export function normalisePath(path: string): string {
  const segments = path.split(/[/\\]/);
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment === "..") kept.pop();
    else if (segment !== "" && segment !== ".") kept.push(segment);
  }
  const isFolder = kept.length > 0 && /^\.{0,2}$/.test(segments[segments.length - 1]);
  return `/${kept.join("/")}${isFolder ? "/" : ""}`;
}

/** Decodes and normalises a URL's path. The result is undefined if it is not UTF-8 or holds a NUL. */
export function decodePath(rawPath: string): string | undefined {
  if (rawPath.startsWith("/") && !UNUSUAL.test(rawPath)) return rawPath;
  try {
    const decoded = decodeURIComponent(rawPath);
    return decoded.includes("\0") ? undefined : normalisePath(decoded);
  } catch {
    return undefined;
  }
}

/** A decoded path as it stands in a URL. */
export function encodePath(path: string): string {
  return path.replace(/[^\w\-.~!$&'()*+,=:@/]+/g, percentEncode);
}
