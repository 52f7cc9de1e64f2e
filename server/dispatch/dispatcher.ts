import { Readable } from "node:stream";
import type { Request } from "../../handlers/core/request.js";
import { LiveReload } from "../dev/live-reload.js";
import type { LoadedConfig } from "../load/load.js";
import type { LoadedSite } from "../load/loaded-site.js";
import { isStatus, prepareReply } from "../reply/prepare.js";
import type { Reply } from "../reply/reply.js";
import { describeErrorPage } from "./error-page.js";
import { type Ending, failWith, Phases } from "./phases.js";
import { type GatherMetrics, StatusPage } from "./status.js";

/** "unhandled" is given only to a caller that has somewhere else to send the request. */
export type Verdict = Reply | "aborted" | "unhandled";

/** nginx's status for a connection that was closed with no response. It is only ever logged. */
const CLOSED = 444;

/** One loaded config at work. After a reload it finishes the requests that it has begun, and then cleans up. */
export class Dispatcher {
  readonly site: LoadedSite;
  private readonly phases: Phases;
  private readonly errorDocuments: ReadonlyMap<number, string>;
  private readonly status: StatusPage | undefined;
  private readonly liveReload: LiveReload | undefined;
  private open = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    readonly config: LoadedConfig,
    gather: GatherMetrics,
  ) {
    this.site = config.site;
    const { StatusPath, ErrorDocument } = this.site.settings;
    this.status = StatusPath === undefined ? undefined : new StatusPage(StatusPath, this.site.metrics, gather);
    this.phases = new Phases(config.handlers, this.status ? [this.status] : []);
    this.errorDocuments = new Map(ErrorDocument);
    this.liveReload = this.site.dev ? new LiveReload(this.site) : undefined;
  }

  /** `finish` has nothing to do that must wait until the response has left. */
  get finishesAtOnce(): boolean {
    return !this.phases.hasClosingSteps;
  }

  /** Decides the answer to a request for a percent-encoded path and query. It never fails. Call `finish` afterwards. */
  dispatch(request: Request, target: string, mayPass = false): Verdict | Promise<Verdict> {
    this.open++;
    let ending: Ending | Promise<Ending>;
    try {
      request.redirectInternally(target);
      ending = this.liveReload?.begin(request) ? "answered" : this.phases.run(request);
    } catch (error) {
      ending = mayPass ? "unhandled" : failWith(request, error);
    }
    if (typeof ending === "string") return this.conclude(request, ending, mayPass);
    return ending.then((settled) => this.conclude(request, settled, mayPass));
  }

  /** Runs Log and Destroy. */
  finish(request: Request): void | Promise<void> {
    request.finish();
    if (this.liveReload?.owns(request)) return this.release();
    this.status?.record(request);
    if (this.phases.hasClosingSteps) return this.phases.close(request).then(() => this.release());
    this.release();
  }

  /** Cleans up once the last request has finished, or when `giveUp` resolves. */
  async retire(giveUp: Promise<void>): Promise<void> {
    if (this.open > 0) await Promise.race([giveUp, new Promise<void>((resolve) => (this.onIdle = resolve))]);
    await this.site.close();
  }

  private release(): void {
    if (--this.open === 0) this.onIdle?.();
  }

  private conclude(request: Request, ending: Ending, mayPass: boolean): Verdict | Promise<Verdict> {
    if (ending === "answered") return this.reply(request);
    request.response.discardBody();
    this.liveReload?.watch(request);
    if (ending === "aborted") {
      request.response.status = CLOSED;
      return ending;
    }
    if (ending === "failed") return this.errorReply(request);
    if (mayPass) return ending;
    request.response.status = 404;
    return this.errorReply(request);
  }

  private prepare(request: Request, compress: boolean): Reply | Promise<Reply> {
    this.liveReload?.complete(request);
    return prepareReply(request, compress);
  }

  private reply(request: Request): Verdict | Promise<Verdict> {
    const recover = (error: unknown) => {
      failWith(request, error);
      return this.errorReply(request);
    };
    try {
      const reply = this.prepare(request, this.site.settings.Compress);
      return reply instanceof Promise ? reply.catch(recover) : reply;
    } catch (error) {
      return recover(error);
    }
  }

  private errorReply(request: Request): Promise<Verdict> {
    return this.describeError(request).catch((error) => {
      // A plugin has left the response in a state that not even an error page can be sent with.
      request.logError(error);
      return "aborted";
    });
  }

  private async describeError(request: Request): Promise<Reply> {
    const { response } = request;
    const { Compress } = this.site.settings;
    if (!isStatus(response.status)) response.status = 500;
    if (response.status < 400) return this.prepare(request, false);
    // What a config says of its pages must not make a cache keep an error in their place.
    if (response.status >= 500) for (const name of ["Cache-Control", "Expires"]) response.headers.delete(name);
    const document = this.errorDocuments.get(response.status);
    if (document !== undefined && !(this.site.dev && request.failure !== undefined)) {
      try {
        if (await this.fetchErrorDocument(request, document)) return await this.prepare(request, Compress);
      } catch (error) {
        request.logError(error);
      }
    }
    describeErrorPage(request);
    return this.prepare(request, false);
  }

  /** Describes the response with the document's body, or leaves it as it was. Checks apply to it as to any path. */
  private async fetchErrorDocument(request: Request, document: string): Promise<boolean> {
    const { method, path, rawPath, query, failure, response } = request;
    const { status } = response;
    const headers = [...response.headers];
    let isFound = false;
    try {
      request.method = "GET";
      request.errorStatus = status;
      response.strings.set("OriginalPath", path);
      request.redirectInternally(document);
      isFound = (await this.phases.restart(request)) === "answered" && response.status < 300;
      return isFound;
    } finally {
      if (!isFound) {
        request.warn(`the ErrorDocument ${document} cannot be served`);
        if (response.body instanceof Readable) response.discardBody();
        response.headers.clear();
        for (const [name, value] of headers) response.headers.add(name, value);
      }
      Object.assign(request, { method, path, rawPath, query, failure, errorStatus: undefined });
      response.status = status;
    }
  }
}
