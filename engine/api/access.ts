import { dirname, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Environment } from "../environment.js";
import { LimitError, located, type Message, type MessageHandler, PixslError } from "../errors.js";
import { Resolver } from "../resources/resolver.js";
import { fileOf } from "../resources/uri.js";

/** What every call of the library takes. */
export interface AccessOptions {
  /** The folders that may be read. Default: those of the files named. */
  readonly roots?: readonly string[];
  /** The origins that may be fetched from, such as `https://example.org`. Default: none. */
  readonly allowNetwork?: readonly string[];
  /** Takes `xsl:message` and warnings. Default: they go to standard error. */
  readonly onMessage?: MessageHandler;
  /** The most bytes of one document. Default 100 MiB. */
  readonly maxDocumentSize?: number;
  /** The milliseconds that the call may take. Default 30,000. */
  readonly timeout?: number;
}

const DEFAULT_TIMEOUT = 30_000;

function printMessage(message: Message): void {
  console.error(message.kind === "message" ? message.text : located(message, `warning: ${message.text}`));
}

/** The URI of a path or URL. A path that ends in a separator stays a folder. */
export function uriOf(location: string | URL): string {
  if (location instanceof URL) return location.href;
  return /^(?:file|https?):/.test(location) ? location : pathToFileURL(location).href;
}

/** The folder that a local file's URI lets be read by default. */
function folderOf(uri: string): string[] {
  if (!uri.startsWith("file:")) return [];
  const path = fileOf(uri);
  return [path.endsWith(sep) ? resolve(path) : dirname(path)];
}

function originOf(address: string): string {
  if (!URL.canParse(address))
    throw new PixslError(`allowNetwork: "${address}" is not a URL such as https://example.org`);
  return new URL(address).origin;
}

function deadlineIn(timeout: number): () => void {
  const deadline = performance.now() + timeout;
  return () => {
    if (performance.now() > deadline)
      throw new LimitError("Timeout", `the work took longer than its Timeout (${timeout} ms)`);
  };
}

/** `named` gives the URIs of what the caller named, whose folders and origins may be read by default. */
export function environmentFor(
  options: AccessOptions,
  named: readonly string[],
  inheritedRoots: readonly string[] = [],
  allowWrite?: readonly string[],
): Environment {
  const { roots, allowNetwork = [], onMessage = printMessage, timeout = DEFAULT_TIMEOUT } = options;
  const resolver = new Resolver({
    roots: roots?.map((root) => resolve(root)) ?? [...inheritedRoots, ...named.flatMap(folderOf)],
    origins: allowNetwork.map(originOf),
    writeRoots: allowWrite?.map((root) => resolve(root)),
    maxSize: options.maxDocumentSize,
    timeout: Math.min(timeout, 2 ** 31 - 1),
  });
  return { resolver, onMessage, watchdog: deadlineIn(timeout) };
}
