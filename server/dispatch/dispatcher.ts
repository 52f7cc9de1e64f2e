import type { IncomingMessage, ServerResponse } from "node:http";
import { type Prober, Request } from "../../handlers/core/request.js";
import { READ_METHODS } from "../../handlers/shared/methods.js";
import { LiveReload } from "../dev/live-reload.js";
import type { LoadedConfig } from "../load/load.js";
import type { LoadedSite } from "../load/loaded-site.js";
import { isFinalStatus, prepareReply } from "../reply/prepare.js";
import type { Reply } from "../reply/reply.js";
import { ProcessorInjector } from "../xslt-processor/injector.js";
import { fetchErrorDocument } from "./error-document.js";
import { describeErrorPage } from "./error-page.js";
import { failWith, Phases } from "./phases.js";
import { createProbe, endProbe } from "./probe.js";
import { type GatherMetrics, StatusPage } from "./status.js";
import { scriptFetcher } from "./subrequest.js";

/** nginx's status for a connection that was closed with no response. It is only ever logged. */
const CLOSED = 444;

/**
 * One loaded config at work. A request is accepted, dispatched and finished, in that order. After a reload, the old
 * dispatcher finishes the requests that it has accepted, and then cleans up.
 */
export class Dispatcher {
  readonly site: LoadedSite;
  readonly phases: Phases;
  private readonly status: StatusPage | undefined;
  private readonly liveReload: LiveReload | undefined;
  private readonly injector: ProcessorInjector | undefined;
  private openRequests = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    readonly config: LoadedConfig,
    gather: GatherMetrics,
  ) {
    this.site = config.site;
    const { StatusPath } = this.site.settings;
    this.status = StatusPath === undefined ? undefined : new StatusPage(StatusPath, this.site.metrics, gather);
    this.phases = new Phases(config.handlers, this.status ? [this.status] : []);
    this.liveReload = this.site.dev ? new LiveReload(this.site) : undefined;
    this.injector = ProcessorInjector.for(this.site, scriptFetcher(this.phases));
  }

  /** Makes the `Request` for Node's objects. `url` is the address to log. The caller owes a call of `finish`. */
  accept(incoming: IncomingMessage, outgoing: ServerResponse, mountPath?: string, url?: string): Request {
    const request = new Request(this.site, incoming, outgoing, mountPath, url, this.prober);
    request.rememberClient();
    this.openRequests++;
    return request;
  }

  /**
   * Decides the answer for a percent-encoded path and query. It never rejects. With `mayPass`, a request that no
   * handler takes gives CONTINUE in place of a 404, for the caller to send elsewhere.
   */
  async dispatch(request: Request, target: string, mayPass = false): Promise<Reply | "ABORT" | "CONTINUE"> {
    const { response } = request;
    request.isDispatched = true;
    try {
      request.setTarget(target);
    } catch (error) {
      return mayPass ? "CONTINUE" : this.fail(request, error);
    }
    try {
      const isAnswered = this.liveReload?.begin(request) || this.injector?.begin(request);
      const result = isAnswered ? "COMPLETED" : await this.phases.run(request);
      if (result === "COMPLETED") return await this.prepare(request, this.site.settings.Compress);
      response.discardBody();
      this.liveReload?.watch(request);
      if (result === "ABORT") response.status = CLOSED;
      if (result === "ABORT" || (result === "CONTINUE" && mayPass)) return result;
      if (result === "CONTINUE") response.status = 404;
      return this.errorReply(request);
    } catch (error) {
      return this.fail(request, error);
    }
  }

  /** Logs what was thrown, and gives the error page for it. */
  private fail(request: Request, error: unknown): Promise<Reply | "ABORT"> {
    failWith(request, error);
    this.liveReload?.watch(request);
    return this.errorReply(request);
  }

  /** The error page for the status that the response has: the site's `ErrorDocument`, or else the built-in page. */
  async errorReply(request: Request): Promise<Reply | "ABORT"> {
    const { response } = request;
    if (!isFinalStatus(response.status)) response.status = 500;
    // What a config says of its pages must not make a cache keep an error in their place.
    if (response.status >= 500) for (const name of ["Cache-Control", "Expires"]) response.headers.delete(name);
    try {
      if (response.status < 400) return await this.prepare(request, false);
      const reply = await this.errorDocumentReply(request).catch((error) => request.logError(error));
      if (reply) return reply;
      describeErrorPage(request);
      return await this.prepare(request, false);
    } catch (error) {
      // A plugin has left the response in a state that not even an error page can be sent with.
      request.logError(error);
      return "ABORT";
    }
  }

  /** Runs the phases for a probe. Afterwards it has a status of 300 or more if it was refused. */
  async runProbe(probe: Request): Promise<void> {
    const last = READ_METHODS.includes(probe.method) ? "Handle" : "CheckType";
    const result = await this.phases.run(probe, "Init", last).catch((error) => failWith(probe, error));
    if (result === "ABORT") probe.response.status = CLOSED;
    await this.phases.runAfterwards(probe, "Destroy");
  }

  /** Runs the request's clean-ups, Log and Destroy. Call it when the response has been sent or the client has left. */
  async finish(request: Request): Promise<void> {
    const { phases } = this;
    request.finish();
    if (!this.liveReload?.owns(request)) {
      this.status?.record(request);
      if (phases.has("Log")) await phases.runAfterwards(request, "Log");
      if (phases.has("Destroy")) await phases.runAfterwards(request, "Destroy");
    }
    if (--this.openRequests === 0) this.onIdle?.();
  }

  /** Cleans up once the last request has finished, or when `deadline` resolves. */
  async retire(deadline: Promise<void>): Promise<void> {
    if (this.openRequests > 0) await Promise.race([deadline, new Promise<void>((resolve) => (this.onIdle = resolve))]);
    await this.site.close();
  }

  private readonly prober: Prober = async (request, target, method) => {
    const probe = createProbe(request, target, method);
    await this.runProbe(probe);
    endProbe(probe, request);
    return probe;
  };

  private prepare(request: Request, compress: boolean): Promise<Reply> {
    this.liveReload?.complete(request);
    const injecting = this.injector?.complete(request);
    return injecting ? injecting.then(() => prepareReply(request, compress)) : prepareReply(request, compress);
  }

  private async errorDocumentReply(request: Request): Promise<Reply | undefined> {
    // Under `--dev`, the page that shows the cause is of more use.
    if (this.site.dev && request.failure !== undefined) return undefined;
    const address = this.config.errorDocuments.get(request.response.status)?.addressFor(request);
    if (address === undefined || !(await fetchErrorDocument(request, address, this.phases))) return undefined;
    return this.prepare(request, this.site.settings.Compress);
  }
}
