import type { OutputSettings } from "../settings.js";

type Identifiers = readonly [publicId: string | undefined, systemId: string | undefined];

const HTML_4_TRANSITIONAL: Identifiers = [
  "-//W3C//DTD HTML 4.0 Transitional//EN",
  "http://www.w3.org/TR/REC-html40/loose.dtd",
];
const html401 = (variant: string, file: string): Identifiers => [
  `-//W3C//DTD HTML 4.01${variant}//EN`,
  `http://www.w3.org/TR/1999/REC-html401-19991224/${file}.dtd`,
];
const html40 = (variant: string, file: string): Identifiers => [
  `-//W3C//DTD HTML 4.01${variant}//EN`,
  `http://www.w3.org/TR/html4/${file}.dtd`,
];

/** The doctype that libxslt writes for each `version` of HTML. */
const HTML_VERSIONS = new Map<string, Identifiers>([
  ["5", [undefined, undefined]],
  ["4.01frame", html401(" Frameset", "frameset")],
  ["4.01strict", html401("", "strict")],
  ["4.01trans", html401(" Transitional", "loose")],
  ["4.01", html401(" Transitional", "loose")],
  ["4.0strict", html40("", "strict")],
  ["4.0trans", html40(" Transitional", "loose")],
  ["4.0frame", html40(" Frameset", "frameset")],
  ["4.0", html40(" Transitional", "loose")],
  ["3.2", ["-//W3C//DTD HTML 3.2//EN", undefined]],
]);

function quoted(text: string): string {
  return text.includes('"') && !text.includes("'") ? `'${text}'` : `"${text.replaceAll('"', "&quot;")}"`;
}

function doctype(root: string, [publicId, systemId]: Identifiers): string {
  const system = systemId === undefined ? "" : ` ${quoted(systemId)}`;
  const external = publicId === undefined ? system && ` SYSTEM${system}` : ` PUBLIC ${quoted(publicId)}${system}`;
  return `<!DOCTYPE ${root}${external}>`;
}

export function htmlProlog(settings: OutputSettings): string {
  const { doctypePublic, doctypeSystem, version } = settings;
  if (doctypePublic === undefined && doctypeSystem === undefined) {
    if (version === undefined) return "";
    return `${doctype("html", HTML_VERSIONS.get(version.toLowerCase()) ?? HTML_4_TRANSITIONAL)}\n`;
  }
  const isLegacy = doctypePublic === undefined && doctypeSystem === "about:legacy-compat";
  return `${doctype("html", [doctypePublic, isLegacy ? undefined : doctypeSystem])}\n`;
}

export function xmlProlog(settings: OutputSettings, root: string | undefined): string {
  const { doctypePublic, doctypeSystem, encoding, standalone } = settings;
  let prolog = "";
  if (!settings.omitXmlDeclaration) {
    // A browser ignored the version, and sites have HTML's there.
    prolog = `<?xml version=${quoted(settings.asBrowser ? "1.0" : (settings.version ?? "1.0"))}`;
    if (encoding !== undefined) prolog += ` encoding=${quoted(encoding)}`;
    if (standalone !== undefined) prolog += ` standalone="${standalone ? "yes" : "no"}"`;
    prolog += "?>\n";
  }
  // XML has no doctype with a public identifier alone. A page gets libxslt's, since it decides how browsers render.
  if (root === undefined || (doctypeSystem === undefined && (doctypePublic === undefined || root !== "html")))
    return prolog;
  return prolog + doctype(root, [doctypePublic, doctypeSystem ?? ""]) + (settings.indent === false ? "" : "\n");
}

const XHTML_PUBLIC = /^-\/\/W3C\/\/DTD XHTML 1\.0 (?:Strict|Frameset|Transitional)\/\/EN$/;
const XHTML_SYSTEM = /^http:\/\/www\.w3\.org\/TR\/xhtml1\/DTD\/xhtml1-(?:strict|frameset|transitional)\.dtd$/;

/** With these doctypes, libxslt follows XHTML 1.0's guidelines for old browsers. */
export function hasXhtmlDoctype({ doctypePublic, doctypeSystem }: OutputSettings): boolean {
  if (doctypePublic !== undefined && XHTML_PUBLIC.test(doctypePublic)) return true;
  return doctypeSystem !== undefined && XHTML_SYSTEM.test(doctypeSystem);
}
