import type { Budget } from "../budget.js";
import { UTF_8 } from "../encoding/index.js";
import type { XmlDocument } from "../xml/tree.js";
import { encodingOf, SerializedText, UnencodableError } from "./encoding/charset.js";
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

/** Our XML declaration, where a second one or a byte-order mark follows it. */
const NEEDLESS_DECLARATION = /^<\?xml [^>]*>\n(?=<\?xml\s|\xEF\xBB\xBF)/;
const DECLARATION_BYTES = 100;

/** The serializer keeps what it has worked out from settings, if it gets the same object each time. */
const browserSettings = new WeakMap<OutputSettings, OutputSettings>();

function settingsFor(declared: OutputSettings): OutputSettings {
  let settings = browserSettings.get(declared);
  if (settings === undefined) {
    const hidesText = declared.method === "text" && !SHOWN_AS_TEXT.test(declared.mediaType ?? "");
    settings = { ...declared, mediaType: hidesText ? undefined : declared.mediaType, asBrowser: true };
    browserSettings.set(declared, settings);
  }
  return settings;
}

/** A browser never encoded its result, so no character could fail it. What the encoding cannot hold is sent as UTF-8. */
function serializeInAnyEncoding(settings: OutputSettings, budget: Budget, producer: Producer): Serialized {
  if (formatOf(settings).encoding.unicode) return serialize(settings, budget, producer.write);
  const tree = producer.tree();
  try {
    return serializeTree(tree, settings, budget);
  } catch (error) {
    if (!(error instanceof UnencodableError)) throw error;
    return serializeTree(tree, { ...settings, encoding: UTF_8.name }, budget);
  }
}

/** Chromium wrote no XML declaration, so a stylesheet could write its own. Two would make the page malformed. */
function withOneDeclaration(result: Serialized): Serialized {
  const { method, mediaType, bytes } = result;
  const needless = NEEDLESS_DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, DECLARATION_BYTES)));
  return needless
    ? new SerializedText(bytes.subarray(needless[0].length), method, mediaType, encodingOf(result))
    : result;
}

/** Serializes a result so that a browser shows what Chromium showed when it ran the stylesheet itself. */
export function serializeAsBrowser(declared: OutputSettings, budget: Budget, producer: Producer): Serialized {
  const result = serializeInAnyEncoding(settingsFor(declared), budget, producer);
  return result.method === "xml" ? withOneDeclaration(result) : result;
}
