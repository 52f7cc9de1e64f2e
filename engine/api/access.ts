import { dirname, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Environment } from "../environment.js";
import { LimitError, located, type Message, type MessageHandler, PixslError } from "../errors.js";
import type { AccessPolicy } from "../resources/policy.js";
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
/** The most milliseconds that a timer can wait. */
const MAX_TIMER = 2 ** 31 - 1;

function printMessage(message: Message): void {
  console.error(message.kind === "message" ? message.text : located(message, `warning: ${message.text}`));
}

/** Turns a path or URL into a URI. A path that ends in a separator stays a folder. */
export function uriOf(location: string | URL): string {
  if (location instanceof URL) return location.href;
  return /^(?:file|https?):/.test(location) ? location : pathToFileURL(location).href;
}

/** The folder of a local file, which may be read by default. */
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

/** All that a call's access policy is made from. */
export interface PolicyInputs {
  readonly roots?: readonly string[];
  readonly allowNetwork?: readonly string[];
  readonly allowWrite?: readonly string[];
  readonly maxDocumentSize?: number;
  readonly timeout?: number;
}

/** `named` gives the URIs of what the caller named, whose folders may be read by default. */
export function policyFor(
  inputs: PolicyInputs,
  named: readonly string[],
  inheritedRoots: readonly string[] = [],
): AccessPolicy {
  const { roots, allowNetwork = [], allowWrite, timeout = DEFAULT_TIMEOUT } = inputs;
  return {
    roots: roots?.map((root) => resolve(root)) ?? [...inheritedRoots, ...named.flatMap(folderOf)],
    origins: allowNetwork.map(originOf),
    writeRoots: allowWrite?.map((root) => resolve(root)),
    maxSize: inputs.maxDocumentSize,
    timeout: Math.min(timeout, MAX_TIMER),
    checksEveryUse: true,
  };
}

function isSameList(a: readonly string[] | undefined, b: readonly string[] | undefined): boolean {
  return a === undefined || b === undefined
    ? a === b
    : a.length === b.length && a.every((item, index) => item === b[index]);
}

/**
 * Makes the policies for one stylesheet's transforms. Equal options get the same object as last time, under which a
 * cached document needs only a `stat` to be used again. That halves the time of a small page that calls `document()`.
 */
export class Policies {
  private readonly inheritedRoots: readonly string[];
  private last: { inputs: PolicyInputs; named: readonly string[]; cwd: string; policy: AccessPolicy } | undefined;

  constructor(inheritedRoots: readonly string[]) {
    this.inheritedRoots = inheritedRoots;
  }

  for(inputs: PolicyInputs, named: readonly string[]): AccessPolicy {
    const { last } = this;
    const { roots, allowNetwork, allowWrite, maxDocumentSize, timeout } = inputs;
    const cwd = process.cwd();
    if (
      last?.cwd === cwd &&
      last.inputs.maxDocumentSize === maxDocumentSize &&
      last.inputs.timeout === timeout &&
      isSameList(last.inputs.roots, roots) &&
      isSameList(last.inputs.allowNetwork, allowNetwork) &&
      isSameList(last.inputs.allowWrite, allowWrite) &&
      isSameList(last.named, named)
    ) {
      return last.policy;
    }
    const policy = policyFor(inputs, named, this.inheritedRoots);
    // The lists are copied, since the caller may change them.
    const copy = {
      ...inputs,
      roots: roots?.slice(),
      allowNetwork: allowNetwork?.slice(),
      allowWrite: allowWrite?.slice(),
    };
    this.last = { inputs: copy, named, cwd, policy };
    return policy;
  }
}

export function environmentOf(policy: AccessPolicy, onMessage = printMessage, timeout = DEFAULT_TIMEOUT): Environment {
  return { resolver: new Resolver(policy), onMessage, watchdog: deadlineIn(timeout) };
}

/** The environment of a call that reads what `named` lists. */
export function environmentFor(options: AccessOptions, named: readonly string[]): Environment {
  const { roots, allowNetwork, maxDocumentSize, timeout } = options;
  return environmentOf(policyFor({ roots, allowNetwork, maxDocumentSize, timeout }, named), options.onMessage, timeout);
}
