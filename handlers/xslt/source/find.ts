import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ResourceError } from "../../../engine/errors.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import type { Resolver } from "../../../engine/resources/resolver.js";
import { ResourceCache } from "../../../engine/resources/resource-cache.js";
import { type Body, FileBody } from "../../core/body.js";
import type { Reference, Result } from "../../core/contract.js";
import type { Request } from "../../core/request.js";
import type { Site } from "../../core/site.js";
import { cacheShare } from "../../shared/cache-shares.js";
import { mapPath } from "../../shared/mapping.js";
import { essenceOf, isJsonType, isXmlType } from "../../shared/media-types.js";
import { allowOnly, FORM_METHODS, READ_METHODS } from "../../shared/methods.js";
import { type Exchange, runSource } from "../../shared/source-exchange.js";
import type { Access } from "../access/access.js";
import type { AccessRules } from "../access/rules.js";
import type { XsltOptions } from "../options.js";
import type { Content, Source } from "../run/job.js";
import { isNavigation } from "./audience.js";
import { explain } from "./explain.js";
import { type Prolog, prologOf } from "./prolog.js";
import { SourceReader } from "./read.js";
import { Repeats } from "./repeats.js";

/** The document that a request is for. */
export interface Requested {
  readonly source: Source;
  readonly prolog: Prolog;
  readonly access: Access;
  /** The request is a POST whose body no other handler has taken. */
  readonly isPosted: boolean;
  /** Is there if only the start of a long stream has been read, so that it can still be sent on as it comes. */
  readonly readWhole?: () => Promise<Requested>;
}

/** These classes have no use for a request's body, so what was posted is left for the stylesheet. */
const READ_ONLY_SOURCES = new Set(["SendFileClass", "DirectoryListingClass", "SendPi3ExpressionClass"]);
/** With these statuses, a response has no body, or only a part of one. */
const NO_DOCUMENT = new Set([101, 204, 205, 206, 304]);

/** A declaration, and all up to what looks like the first start tag. */
const USUAL_START = /^<\?xml\s.*?<[A-Za-z][^<>]*>/s;
const USUAL_START_LENGTH = 1024;

const createPrologs = (site: Site) =>
  new ResourceCache<Prolog>(cacheShare(site, "prologs"), ({ length }) => 2 * length);
const createRepeats = () => new Repeats();

/** Where a document would be if it were a file, which is what its references start from. */
export function nominalUri(request: Request): string {
  const { site, path } = request;
  const mapped = site.mappingsFor(request).map((mapping) => mapPath(mapping, path));
  return pathToFileURL(request.file ?? mapped.find(Boolean) ?? join(site.root, path)).href;
}

/** Finds the requested document: the mapped file, or the response of another handler. */
export class Sources {
  private readonly prologs: ResourceCache<Prolog>;
  private readonly repeats: Repeats;
  private readonly types: ReadonlySet<string>;

  constructor(
    private readonly site: Site,
    private readonly options: XsltOptions,
    private readonly rules: AccessRules,
  ) {
    this.prologs = site.shared(createPrologs);
    this.repeats = site.shared(createRepeats);
    this.types = new Set(options.Types.flatMap((line) => line.toLowerCase().split(/\s+/)));
  }

  /** Whether documents of a media type are transformed. */
  readonly reads = (mediaType: string): boolean => {
    const { types } = this;
    if (types.size > 0) return types.has(mediaType) || types.has("*") || types.has(mediaType.replace(/\/.*/, "/*"));
    const { Source, RequestStylesheet } = this.options;
    return Source === undefined || isXmlType(mediaType) || (RequestStylesheet !== undefined && isJsonType(mediaType));
  };

  /** Throws a `ResourceError` if the file is missing or may not be read. */
  file(file: string, type: string | undefined, access: Access, isPosted = false): Requested {
    const { resolver } = access;
    const prolog = this.prologs.obtain(file, resolver, () => {
      const uri = pathToFileURL(file).href;
      return prologOf(uri, (length) => resolver.readStart(uri, "source", length), resolver);
    });
    return {
      source: { uri: prolog.uri, json: type !== undefined && isJsonType(essenceOf(type)) },
      prolog,
      access,
      isPosted,
    };
  }

  /** Undefined if there is no file that this object would transform. */
  mapped(request: Request): Requested | undefined {
    const { file } = request;
    if (file === undefined) return undefined;
    const type = request.response.type ?? this.site.mediaTypeOf(file);
    if (this.types.size > 0 && !this.reads(essenceOf(type ?? this.site.defaultMediaType))) return undefined;
    try {
      const requested = this.file(file, type, this.rules.for(request), request.method === "POST");
      allowOnly(request, FORM_METHODS);
      return requested;
    } catch (error) {
      if (error instanceof ResourceError && (error.code === "missing" || error.code === "denied")) return undefined;
      throw error;
    }
  }

  /** Runs the `Source`. A result means that its response stands as it is. */
  async fromSource(request: Request, handler: Reference, makeCall?: Exchange["makeCall"]): Promise<Requested | Result> {
    const { response } = request;
    const leavesBody = READ_ONLY_SOURCES.has(handler.className);
    const isPosted = leavesBody && request.method === "POST";
    const isWanted = isPosted || this.options.Audience !== "browsers";
    const reads = (type: string) => this.reads(type) && (isWanted || isNavigation(request));
    const { result, proxied } = await runSource(request, handler, reads, makeCall);
    const { body, status } = response;
    const type = essenceOf(response.type);
    if (result !== "COMPLETED" || body === undefined || NO_DOCUMENT.has(status)) return result;
    if (leavesBody) allowOnly(request, reads(type) ? FORM_METHODS : READ_METHODS);
    if (!reads(type)) {
      if (this.reads(type))
        explain(request, () => "none (Audience browsers, and this is not a browser opening a page)");
      return result;
    }
    if (proxied?.link.isPersonal) response.markPrivate();
    const access = this.rules.for(request, proxied);
    if (body instanceof FileBody) return this.file(body.path, type, access, isPosted);
    return (await this.received(request, body, proxied?.target, { access, isPosted })) ?? result;
  }

  /** The document in the body of a `Source`'s response. Undefined if that is empty. `target` is its URL at an upstream. */
  private async received(
    request: Request,
    body: Exclude<Body, FileBody>,
    target: string | undefined,
    { access, isPosted }: Pick<Requested, "access" | "isPosted">,
  ) {
    const { response } = request;
    const uri = target === undefined ? nominalUri(request) : new URL(target).href;
    const json = isJsonType(essenceOf(response.type));
    const reader = new SourceReader(request, body, target, this.options);
    const { charset } = reader;
    const requestedOf = async (bytes: Buffer, content?: Content): Promise<Requested> => {
      const prolog = await whenDownloaded(() => this.prologIn(bytes, uri, access.resolver, charset));
      return { source: { uri, content, json }, prolog, access, isPosted };
    };
    const readWhole = async () => {
      const bytes = await reader.whole();
      const hash = this.repeats.digestIfRepeating(uri, bytes);
      const noStore = hash === undefined || /\bno-store\b/i.test(response.headers.all("cache-control").join());
      return requestedOf(bytes, { bytes, charset, digest: (hash ?? randomUUID()) + (charset ?? ""), noStore });
    };

    const start = await reader.start();
    const begun = start && (await requestedOf(start));
    if (begun?.prolog.root) return { ...begun, readWhole };
    const whole = await readWhole();
    return whole.source.content?.bytes.length ? whole : undefined;
  }

  /** A document that is new each time still starts in the same way, so its prolog is found by its first bytes. */
  private prologIn(bytes: Buffer, uri: string, resolver: Resolver, charset: string | undefined): Prolog {
    const read = (head: Buffer) => prologOf(uri, (length) => head.subarray(0, length), resolver, charset);
    const start = USUAL_START.exec(bytes.toString("latin1", 0, USUAL_START_LENGTH))?.[0];
    if (start === undefined) return read(bytes);
    const prolog = this.prologs.obtain(`${uri}\n${charset}\n${start}`, resolver, () =>
      read(bytes.subarray(0, start.length)),
    );
    return prolog.root === undefined ? read(bytes) : prolog;
  }
}
