import { PixslError } from "../../errors.js";
import { serializeTree } from "../../output/serialize.js";
import type { OutputSettings } from "../../output/settings.js";
import { resolveUri } from "../../resources/uri.js";
import { expandedName } from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import type { ElementContext, ExtensionElement } from "../contract.js";
import { optional, templates } from "./attributes.js";
import { effectsOf } from "./effects.js";

const OUTPUT_ATTRIBUTES = [
  "method",
  "version",
  "encoding",
  "omit-xml-declaration",
  "standalone",
  "doctype-public",
  "doctype-system",
  "cdata-section-elements",
  "indent",
  "media-type",
];

/** An attribute that is there and not empty. */
function textOf(context: ElementContext, name: string): string | undefined {
  return optional(context, name) || undefined;
}

/** As in libxslt, a wrong value is a warning and is ignored. */
function choice<Option extends string>(context: ElementContext, name: string, options: Option[]): Option | undefined {
  const text = textOf(context, name);
  const option = options.find((candidate) => candidate === text);
  if (text !== option) context.warn(`${name}="${text}" is ignored: it must be ${options.join(" or ")}`);
  return option;
}

function elementKeys(context: ElementContext, names: string): Set<string> {
  const keys = (names.match(/\S+/g) ?? []).map((name) => {
    const colon = name.indexOf(":");
    const uri = lookUpPrefix(context.namespaces, name.slice(0, Math.max(colon, 0)));
    if (uri === undefined) throw new PixslError(`the prefix of ${name} in cdata-section-elements is not declared`);
    return expandedName(uri, name.slice(colon + 1));
  });
  return new Set(keys);
}

function settingsOf(context: ElementContext, defaults: OutputSettings): OutputSettings {
  const flag = (name: string) => {
    const value = choice(context, name, ["yes", "no"]);
    return value && value === "yes";
  };
  const cdata = textOf(context, "cdata-section-elements");
  return {
    method: choice(context, "method", ["xml", "html", "text"]) ?? defaults.method,
    version: textOf(context, "version") ?? defaults.version,
    encoding: textOf(context, "encoding") ?? defaults.encoding,
    omitXmlDeclaration: flag("omit-xml-declaration") ?? defaults.omitXmlDeclaration,
    standalone: flag("standalone") ?? defaults.standalone,
    doctypePublic: textOf(context, "doctype-public") ?? defaults.doctypePublic,
    doctypeSystem: textOf(context, "doctype-system") ?? defaults.doctypeSystem,
    cdataSectionElements: cdata === undefined ? defaults.cdataSectionElements : elementKeys(context, cdata),
    indent: flag("indent") ?? defaults.indent,
    mediaType: textOf(context, "media-type") ?? defaults.mediaType,
  };
}

/** The address in the first of these attributes that has one. It starts at the document that is being written. */
export function targetOf(context: ElementContext, attributes: string[]): string {
  const name = attributes.map((attribute) => textOf(context, attribute)).find(Boolean);
  if (name === undefined) throw new PixslError(`no file is named: ${attributes.join(" or ")} is missing or empty`);
  const base = effectsOf(context.run).files.nesting.at(-1) ?? context.run.outputUri ?? "";
  const uri = resolveUri(name.replace(/[#?]|%(?![\da-f]{2})/gi, encodeURIComponent), base);
  if (uri === undefined) throw new PixslError(`"${name}" is not a valid file name`);
  return uri;
}

function write(context: ElementContext, uri: string, append: boolean, settings: OutputSettings): void {
  const { run } = context;
  const { files } = effectsOf(run);
  const file = files.start(uri, append, run);
  files.nesting.push(uri);
  const content = context.content();
  files.nesting.pop();
  const continues = file.append || file.parts.length > 0;
  const noProlog = { omitXmlDeclaration: true, doctypePublic: undefined, doctypeSystem: undefined };
  const { bytes, method } = serializeTree(content, {
    ...settings,
    ...(continues && noProlog),
    method: settings.method ?? file.method,
  });
  file.method = method;
  const repeatsMark = continues && bytes[0] === 0xff && bytes[1] === 0xfe && /^utf-?16$/i.test(settings.encoding ?? "");
  files.add(file, repeatsMark ? bytes.subarray(2) : bytes, run);
}

/** `exsl:document` and its aliases. As in libxslt, they take nothing from `xsl:output`. */
export const documentElement: ExtensionElement = {
  attributes: templates(["href", "file", ...OUTPUT_ATTRIBUTES]),
  run: (context) => write(context, targetOf(context, ["href", "file"]), false, settingsOf(context, {})),
};

const REDIRECT_ATTRIBUTES = { select: "expression", ...templates(["file", "href", "append"]) } as const;
const redirectTarget = (context: ElementContext) => targetOf(context, ["select", "file", "href"]);
const appends = (context: ElementContext) => /^(?:true|yes)$/.test(textOf(context, "append") ?? "");

/** Xalan's Redirect. */
export const redirectElements: Record<string, ExtensionElement> = {
  open: {
    attributes: REDIRECT_ATTRIBUTES,
    run(context) {
      effectsOf(context.run).files.start(redirectTarget(context), appends(context), context.run).open = true;
    },
  },
  write: {
    attributes: { ...REDIRECT_ATTRIBUTES, ...templates(OUTPUT_ATTRIBUTES) },
    run: (context) =>
      write(context, redirectTarget(context), appends(context), settingsOf(context, context.run.output)),
  },
  close: {
    attributes: REDIRECT_ATTRIBUTES,
    run: (context) => effectsOf(context.run).files.close(redirectTarget(context)),
  },
};
