import type { Budget } from "../budget.js";
import { UTF_8 } from "../encoding/index.js";
import type { XmlDocument } from "../xml/tree.js";
import { UnencodableError } from "./encoding/charset.js";
import type { Output } from "./output.js";
import { serialize, serializeTree } from "./serialize.js";
import type { OutputSettings, Serialized } from "./settings.js";
import { formatOf } from "./writers/format.js";

/** The two ways to run a transform. Only one of them is called. */
interface Producer {
  write(out: Output): void;
  tree(): XmlDocument;
}

/** The types that a browser shows as plain text. It would download others, or parse them as markup. */
const SHOWN_AS_TEXT =
  /^\s*(?:text\/(?:plain|css|javascript)|application\/(?:javascript|(?:[\w.-]+\+)?json))\s*(?:;|$)/i;

/** The serializer keeps what it has worked out from settings, if it gets the same object each time. */
const browserSettings = new WeakMap<OutputSettings, OutputSettings>();

/** Serializes a result so that a browser shows what Chromium showed when it ran the stylesheet itself. */
export function serializeAsBrowser(declared: OutputSettings, budget: Budget, producer: Producer): Serialized {
  const hidesText = declared.method === "text" && !SHOWN_AS_TEXT.test(declared.mediaType ?? "");
  const mediaType = hidesText ? undefined : declared.mediaType;
  const settings = browserSettings.get(declared) ?? { ...declared, mediaType, asBrowser: true };
  browserSettings.set(declared, settings);
  if (formatOf(settings).encoding.unicode) return serialize(settings, budget, producer.write);
  // A browser never encoded its result, so no character could fail it. What the encoding cannot hold is sent as UTF-8.
  const tree = producer.tree();
  try {
    return serializeTree(tree, settings, budget);
  } catch (error) {
    if (!(error instanceof UnencodableError)) throw error;
    return serializeTree(tree, { ...settings, encoding: UTF_8.name }, budget);
  }
}
