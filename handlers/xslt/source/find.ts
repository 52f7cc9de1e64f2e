import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ResourceError } from "../../../engine/errors.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import { ResourceCache } from "../../../engine/resources/resource-cache.js";
import { FileBody } from "../../core/body.js";
import type { Reference, Result } from "../../core/contract.js";
import type { Request } from "../../core/request.js";
import type { Site } from "../../core/site.js";
import { budgetsOf } from "../../shared/cache-shares.js";
import { mapPath } from "../../shared/mapping.js";
import { essenceOf, isJsonType, isXmlType } from "../../shared/media-types.js";
import { allowOnly, FORM_METHODS, READ_METHODS } from "../../shared/methods.js";
import { exchangeOf } from "../../shared/source-exchange.js";
import type { Access, AccessRules } from "../access/rules.js";
import type { XsltOptions } from "../options.js";
import { explain } from "../respond.js";
import type { Content, Source } from "../run/job.js";
import { isNavigation } from "./audience.js";
import { type Prolog, prologOf, weighProlog } from "./prolog.js";
import { SourceReader } from "./read.js";

/** The document that a request is for. */
export interface Requested {
  readonly source: Source;
  readonly prolog: Prolog;
  readonly access: Access;
  /** The request is a POST whose body no other handler has taken. */
  readonly isPosted: boolean;
}

/** These have no use for a body, so what was posted is left for the stylesheet. */
const READ_ONLY_SOURCES = new Set(["SendFileClass", "DirectoryListingClass", "SendPi3ExpressionClass"]);
/** With these, a response has no body, or only a part of one. */
const NO_DOCUMENT = new Set([204, 205, 206, 304]);

const createPrologs = (site: Site) => new ResourceCache(budgetsOf(site).prologs, weighProlog);

/** Where a document would be if it were a file, which is what its references start from. */
function nominalFile(request: Request): string {
  const { site, path } = request;
  const mapped = site.mappingsFor(request).map((mapping) => mapPath(mapping, path));
  return request.file ?? mapped.find(Boolean) ?? join(site.root, path);
}

/** Finds the requested document: the mapped file, or the response of another handler. */
export class Sources {
  private readonly prologs: ResourceCache<Prolog>;
  private readonly types: ReadonlySet<string>;

  constructor(
    private readonly site: Site,
    private readonly options: XsltOptions,
    private readonly rules: AccessRules,
  ) {
    this.prologs = site.shared(createPrologs);
    this.types = new Set(options.Types.flatMap((line) => line.toLowerCase().split(/\s+/)));
  }

  /** Whether documents of a media type are transformed. */
  readonly reads = (mediaType: string): boolean => {
    const { types } = this;
    if (types.size > 0) return types.has(mediaType) || types.has("*") || types.has(mediaType.replace(/\/.*/, "/*"));
    return this.options.Source === undefined || isXmlType(mediaType);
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

  /**
   * Runs the `Source`. A result means that its response stands as it is. A long stream is read whole only if
   * `isTransformed` says so of its start.
   */
  async answered(
    request: Request,
    handler: Reference,
    isTransformed: (start: Requested) => Promise<boolean>,
  ): Promise<Requested | Result> {
    const { response } = request;
    const leavesBody = READ_ONLY_SOURCES.has(handler.className);
    const isPosted = leavesBody && request.method === "POST";
    const isWanted = isPosted || this.options.Audience !== "browsers";
    const exchange = exchangeOf(request);
    const { reads: outer } = exchange;
    const reads = (type: string) => this.reads(type) && (isWanted || isNavigation(request));
    exchange.reads = (type) => reads(type) || outer?.(type) === true;
    const result = await handler.runAsSource(request);
    const { body, status } = response;
    const type = essenceOf(response.type);
    if (result !== "COMPLETED" || body === undefined || NO_DOCUMENT.has(status)) return result;
    if (leavesBody) allowOnly(request, reads(type) ? FORM_METHODS : READ_METHODS);
    if (!reads(type)) {
      if (this.reads(type)) explain(request, "Audience browsers, and this is not a browser opening a page");
      return result;
    }

    const access = this.rules.for(request, exchange.upstream);
    if (body instanceof FileBody) return this.file(body.path, type, access, isPosted);
    const reader = new SourceReader(response, body, exchange.target, this.options);
    const uri =
      exchange.target === undefined ? pathToFileURL(nominalFile(request)).href : new URL(exchange.target).href;
    const requestedOf = async (bytes: Uint8Array, content?: Content): Promise<Requested> => {
      const head = (length: number) => bytes.subarray(0, length);
      const prolog = await whenDownloaded(() => prologOf(uri, head, access.resolver, reader.charset));
      return { source: { uri, content, json: isJsonType(type) }, prolog, access, isPosted };
    };
    const start = await reader.start();
    const glimpse = start && (await requestedOf(start));
    if (glimpse?.prolog.root && !isPosted && !(await isTransformed(glimpse))) return result;
    const content = await reader.content();
    return content.bytes.length === 0 ? result : requestedOf(content.bytes, content);
  }
}
