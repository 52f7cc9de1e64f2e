import { statSync } from "node:fs";
import { displayPath, PixslError } from "../../errors.js";
import { takeMemory } from "../../memory.js";
import type { StoredBytes } from "../../resources/uploads.js";
import type { SourceText } from "../../xml/source-text.js";
import { attributeValue, stringValue, type XmlNode } from "../../xml/tree.js";
import { isNodeSet } from "../../xpath/convert.js";
import type { ElementContext, Extension, ExtensionElement } from "../contract.js";
import { checkTime } from "../work.js";
import { targetOf } from "./documents.js";
import { effectsOf, WriteRefusedError } from "./effects.js";

/**
 * The uploads of each form document, by the `offset` of their fields. The copy of a tree that `xsl:strip-space` makes
 * has the same source and offsets, so its fields are found too.
 */
export const formUploads = new WeakMap<SourceText, ReadonlyMap<number, StoredBytes>>();

function selectedField(context: ElementContext): XmlNode {
  const selected = context.attribute("select") ?? "";
  const field = isNodeSet(selected) ? selected[0] : undefined;
  if (field !== undefined && attributeValue(field, "@encoding") === "base64") return field;
  throw new PixslError(
    `select must give the field of an uploaded file, such as field[@name = 'photo'][@size > 0], from a form with enctype="multipart/form-data"`,
  );
}

/** A field that an earlier stage has copied holds its bytes only as text. */
function contentOf(field: XmlNode): StoredBytes {
  const original = formUploads.get(field.document.source)?.get(field.offset);
  if (original !== undefined) return original;
  const base64 = stringValue(field);
  takeMemory(base64.length);
  return Buffer.from(base64, "base64");
}

/** A visitor may have chosen the name, so one that cannot be used refuses the request, and is no error of the site. */
function pathOf(context: ElementContext): string {
  const uri = targetOf(context, ["href"]);
  try {
    const path = context.run.environment.resolver.writablePath(uri);
    const isFileName = !uri.endsWith("/") && statSync(path, { throwIfNoEntry: false })?.isFile() !== false;
    if (!isFileName) throw new Error(`${displayPath(path)} is a folder`);
    return path;
  } catch (error) {
    throw new WriteRefusedError(`the upload was not saved: ${(error as Error).message}`);
  }
}

const save: ExtensionElement = {
  attributes: { select: "expression", href: "template" },
  run(context) {
    const { run } = context;
    const content = contentOf(selectedField(context));
    effectsOf(run).uploads.add(pathOf(context), { content, checkTime: () => checkTime(run) });
  },
};

export const upload: Extension = { namespace: "urn:pixsl:upload", elements: { save } };
