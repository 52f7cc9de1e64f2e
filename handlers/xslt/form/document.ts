import { inSlices } from "../../../engine/encoding/slices.js";
import { replaceForbidden } from "../../../engine/xml/characters.js";
import { attributeName, elementName } from "../../../engine/xml/names.js";
import { SourceText } from "../../../engine/xml/source-text.js";
import type { XmlDocument } from "../../../engine/xml/tree.js";
import { TreeBuilder } from "../../../engine/xml/tree-builder.js";

/** One field of a posted form. For an upload, `value` is the content in base64. */
export interface Field {
  readonly name: string;
  readonly value: string;
  readonly upload?: { readonly filename: string; readonly type: string; readonly size: number };
}

const clean = (text: string): string => inSlices(text, (slice) => replaceForbidden(slice.split("\r\n").join("\n")));

/** `<form><field name="…">…</field>…</form>`, built as a tree, so that no text is ever parsed as markup. */
export function formDocument(fields: readonly Field[], uri: string): XmlDocument {
  const builder = new TreeBuilder(new SourceText(uri));
  builder.startElement(elementName("form"));
  for (const { name, value, upload } of fields) {
    builder.startElement(elementName("field"));
    const attributes = upload ? { name, ...upload, encoding: "base64" } : { name };
    for (const [key, text] of Object.entries(attributes)) builder.attribute(attributeName(key), clean(String(text)));
    builder.text(upload ? value : clean(value));
    builder.endElement();
  }
  builder.endElement();
  return builder.finish();
}
