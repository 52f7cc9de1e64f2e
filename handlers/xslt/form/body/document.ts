import { inSlices } from "../../../../engine/encoding/slices.js";
import { deferText } from "../../../../engine/extensions/deferred-text.js";
import { formUploads } from "../../../../engine/extensions/effects/upload.js";
import { takeMemory } from "../../../../engine/memory.js";
import { loadBytes, type StoredBytes } from "../../../../engine/resources/uploads.js";
import { replaceForbidden } from "../../../../engine/xml/characters.js";
import { attributeName, elementName } from "../../../../engine/xml/names.js";
import { SourceText } from "../../../../engine/xml/source-text.js";
import type { XmlDocument } from "../../../../engine/xml/tree.js";
import { TreeBuilder } from "../../../../engine/xml/tree-builder.js";

interface TextField {
  readonly name: string;
  readonly value: string;
}

interface UploadField {
  readonly name: string;
  readonly filename: string;
  readonly type: string;
  readonly content: StoredBytes;
}

export type Field = TextField | UploadField;

/** A larger upload is made into base64 only if a stylesheet reads it. Most are only saved. */
const EAGER_UPLOAD_BYTES = 256 * 1024;

function clean(text: string): string {
  if (!text.includes("\r\n")) return replaceForbidden(text);
  takeMemory(text.length);
  return inSlices(text, (slice) => replaceForbidden(slice.split("\r\n").join("\n")));
}

function base64Of(content: StoredBytes): string {
  takeMemory(Math.ceil(content.length / 3) * 4);
  return loadBytes(content).toString("base64");
}

/** `<form><field name="…">…</field>…</form>`, built as a tree, so that no text is ever parsed as markup. */
export function formDocument(fields: readonly Field[], uri: string): XmlDocument {
  const source = new SourceText(uri);
  const builder = new TreeBuilder(source);
  const uploads = new Map<number, StoredBytes>();
  const attribute = (name: string, value: string) => builder.attribute(attributeName(name), clean(value));
  builder.startElement(elementName("form"));
  fields.forEach((field, index) => {
    builder.startElement(elementName("field"), null, index);
    attribute("name", field.name);
    if ("value" in field) {
      builder.text(clean(field.value));
      builder.endElement();
      return;
    }
    const { filename, type, content } = field;
    const facts = { filename, type, size: String(content.length), encoding: "base64" };
    for (const [name, value] of Object.entries(facts)) attribute(name, value);
    const isDeferred = content.length > EAGER_UPLOAD_BYTES;
    const text = content.length === 0 ? undefined : builder.separateText(isDeferred ? "" : base64Of(content));
    builder.endElement();
    if (text && isDeferred) deferText(text, () => base64Of(content));
    uploads.set(index, content);
  });
  builder.endElement();
  formUploads.set(source, uploads);
  return builder.finish();
}
