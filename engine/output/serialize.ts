import { Budget } from "../budget.js";
import type { XmlDocument } from "../xml/tree.js";
import { copyTree } from "./copy.js";
import { encodingOf, requireEncodable, SerializedText } from "./encoding/charset.js";
import type { Output } from "./output.js";
import type { OutputSettings, Serialized } from "./settings.js";
import { MarkupWriter } from "./writers/markup-writer.js";
import { TextWriter } from "./writers/text-writer.js";

function serializeText(settings: OutputSettings, budget: Budget, write: (out: Output) => void): Serialized {
  const encoding = encodingOf(settings);
  const writer = new TextWriter(budget);
  write(writer);
  const text = writer.finish();
  requireEncodable(text, encoding, "plain text");
  return new SerializedText(text, "text", settings.mediaType ?? "text/plain", encoding);
}

function serializeMarkup(settings: OutputSettings, budget: Budget, write: (out: Output) => void): Serialized {
  const writer = new MarkupWriter(settings, budget);
  write(writer);
  return writer.finish();
}

/** Serializes what `write` makes. */
export function serialize(settings: OutputSettings, budget: Budget, write: (out: Output) => void): Serialized {
  const result = (settings.method === "text" ? serializeText : serializeMarkup)(settings, budget, write);
  budget.checkLength(result.bytes.length);
  return result;
}

export function serializeTree(document: XmlDocument, settings: OutputSettings, budget = new Budget()): Serialized {
  return serialize(settings, budget, (out) => copyTree(document.root, out, budget));
}
