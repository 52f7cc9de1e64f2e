import type { Budget } from "../budget.js";
import { UTF_8 } from "../encoding/index.js";
import type { XmlDocument } from "../xml/tree.js";
import { encodingOf, UnencodableError } from "./encoding/charset.js";
import type { Output } from "./output.js";
import { serialize, serializeTree } from "./serialize.js";
import type { OutputSettings, Serialized } from "./settings.js";

/** The two ways to get a result. Only one is used. */
interface Producer {
  write(out: Output): void;
  tree(): XmlDocument;
}

/** A browser never encoded its result, so no character could fail it. What the encoding cannot hold goes as UTF-8. */
export function serializeAsBrowser(declared: OutputSettings, budget: Budget, producer: Producer): Serialized {
  const settings = { ...declared, asBrowser: true };
  if (encodingOf(settings).unicode) return serialize(settings, budget, producer.write);
  const tree = producer.tree();
  try {
    return serializeTree(tree, settings, budget);
  } catch (error) {
    if (!(error instanceof UnencodableError)) throw error;
    return serializeTree(tree, { ...settings, encoding: UTF_8.name }, budget);
  }
}
