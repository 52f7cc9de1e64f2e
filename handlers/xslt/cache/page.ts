import type { ResponseControl } from "../../../engine/extensions/effects/effects.js";
import { Dependencies, type Dependency } from "../../../engine/resources/dependencies.js";
import type { Resolver } from "../../../engine/resources/resolver.js";
import { StoredBody } from "../../core/body.js";
import { withCharset } from "../../shared/media-types.js";
import type { XsltOptions } from "../options.js";
import type { Rendered } from "../run/job.js";

/**
 * A transform's result, with what a cache must know of it. It is a class because V8 would make a literal in the old
 * generation once some pages have lasted, and then every page's bytes would wait for a full collection.
 */
export class Page {
  readonly body: StoredBody;
  readonly contentType: string;
  readonly control: ResponseControl;
  readonly dependencies: Dependencies;
  /** It follows from its parameters and dependencies alone. */
  readonly pure: boolean;
  /** It lacks something because of an error that may pass, so no cache anywhere may keep it. */
  readonly isIncomplete: boolean;
  /** On the clock of `performance.now()`. Zero for a page that serves only the request that it was made for. */
  readonly expires: number;
  /** The bytes of the compressed forms that have been made of it. */
  compressedSize = 0;

  constructor(
    { bytes, mediaType, encoding, impurity, control }: Rendered,
    record: readonly Dependency[],
    { DefaultContentType, CacheExpires }: XsltOptions,
    startedAt: number,
  ) {
    this.body = new StoredBody(bytes);
    this.contentType = withCharset(DefaultContentType ?? mediaType, encoding);
    this.control = control;
    this.dependencies = new Dependencies(record);
    this.pure = impurity === "none";
    this.isIncomplete = this.dependencies.hasFailure;
    const isCacheable = !this.isIncomplete && (this.pure || (impurity === "clock" && CacheExpires !== undefined));
    this.expires = isCacheable ? startedAt + (CacheExpires ?? Number.POSITIVE_INFINITY) * 1000 : 0;
  }

  /** Whether `resolver` would still read what it was made from. It may wait for the network. */
  isCurrent(resolver: Resolver): boolean {
    const hasExpired = this.expires !== Number.POSITIVE_INFINITY && performance.now() >= this.expires;
    return !hasExpired && resolver.reuse(this.dependencies);
  }
}
