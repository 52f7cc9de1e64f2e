import type { MessageHandler } from "./errors.js";
import type { Resolver } from "./resources/resolver.js";
import type { InputOptions } from "./xml/input-options.js";
import type { XmlDocument } from "./xml/tree.js";

/** What parsing, compiling and transforming need from their caller. */
export interface Environment {
  readonly resolver: Resolver;
  readonly onMessage: MessageHandler;
  /** Called every fraction of a millisecond of parsing. It stops the parse by throwing. */
  readonly watchdog?: () => void;
}

/** Reads and parses the document at an absolute URI, perhaps from a cache. */
export type DocumentLoader = (uri: string, options: InputOptions, environment: Environment) => XmlDocument;
