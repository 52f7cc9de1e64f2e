import { Budget } from "../budget.js";
import type { XmlDocument } from "../xml/tree.js";
import { copyTree } from "./copy.js";
import { requireEncodable, SerializedText } from "./encoding/charset.js";
import type { Output } from "./output.js";
import type { OutputSettings, Serialized } from "./settings.js";
import { type Format, formatOf } from "./writers/format.js";
import { LiteralTexts } from "./writers/literals.js";
import { MarkupWriter } from "./writers/markup-writer.js";
import { TextWriter } from "./writers/text-writer.js";

type Write = (out: Output) => void;

function serializeText({ settings, encoding }: Format, budget: Budget, write: Write): Serialized {
  const writer = new TextWriter(budget);
  write(writer);
  const text = writer.finish();
  requireEncodable(text, encoding, "plain text");
  return new SerializedText(text, "text", settings.mediaType ?? "text/plain", encoding);
}

function serializeMarkup(format: Format, literals: LiteralTexts, budget: Budget, write: Write): Serialized {
  const writer = new MarkupWriter(format, literals, budget);
  write(writer);
  return writer.finish();
}

const NO_LITERALS = new LiteralTexts();

/** Serializes what `write` makes. `literals` are the texts of the stylesheet that makes it. */
export function serialize(settings: OutputSettings, budget: Budget, write: Write, literals = NO_LITERALS): Serialized {
  const format = formatOf(settings);
  const result =
    settings.method === "text"
      ? serializeText(format, budget, write)
      : serializeMarkup(format, literals, budget, write);
  budget.checkLength(result.bytes.length);
  return result;
}

export function serializeTree(
  document: XmlDocument,
  settings: OutputSettings,
  budget = new Budget(),
  literals = NO_LITERALS,
): Serialized {
  return serialize(settings, budget, (out) => copyTree(document.root, out, budget), literals);
}
