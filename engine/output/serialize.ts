import { Budget } from "../budget.js";
import { UTF_8 } from "../encoding/index.js";
import type { XmlDocument } from "../xml/tree.js";
import { copyTree } from "./copy.js";
import { requireEncodable, SerializedText } from "./encoding/charset.js";
import type { Output } from "./output.js";
import type { OutputSettings, Serialized } from "./settings.js";
import { type Format, formatOf } from "./writers/format.js";
import { MarkupWriter } from "./writers/markup-writer.js";
import { TextWriter, Utf8Writer } from "./writers/text-writer.js";

type Write = (out: Output) => void;

function serializeText(format: Format, budget: Budget, write: Write): Serialized {
  const { settings, encoding } = format;
  const writer = encoding === UTF_8 ? new Utf8Writer(format, budget) : new TextWriter(budget);
  write(writer);
  const content = writer.finish();
  if (typeof content === "string") requireEncodable(content, encoding, "plain text");
  return new SerializedText(content, "text", settings.mediaType ?? "text/plain", encoding);
}

function serializeMarkup(format: Format, budget: Budget, write: Write): Serialized {
  const writer = new MarkupWriter(format, budget);
  write(writer);
  return writer.finish();
}

/** Serializes what `write` makes. Pass the same `settings` object each time: what follows from it is kept. */
export function serialize(settings: OutputSettings, budget: Budget, write: Write): Serialized {
  const result = (settings.method === "text" ? serializeText : serializeMarkup)(formatOf(settings), budget, write);
  budget.checkLength(result.bytes.length);
  return result;
}

export function serializeTree(document: XmlDocument, settings: OutputSettings, budget = new Budget()): Serialized {
  return serialize(settings, budget, (out) => copyTree(document.root, out, budget));
}
