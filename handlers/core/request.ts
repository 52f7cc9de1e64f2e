import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { isAbsolute, resolve } from "node:path";
import { Readable } from "node:stream";
import { messageOf } from "../../config/errors.js";
import type { Expression } from "../../expressions/expression.js";
import type { Client, DatabaseName, Scope } from "../../expressions/scope.js";
import type { Phase, Result } from "./contract.js";
import { HttpError } from "./http-error.js";
import { logText } from "./log-line.js";
import { clientOf, cookieIn, copyHeaders, hasBody, whenAbandoned } from "./messages.js";
import { Database } from "./pi3-database.js";
import { Response } from "./response.js";
import type { Host, Mapping, Site } from "./site.js";
import type { Table } from "./table.js";
import { decodePath, encodePath } from "./url-path.js";

const NO_ROUTE: ReadonlyMap<string, string> = new Map();
const connections = new WeakMap<Socket, Database>();

/** Runs a probe of a request. The server supplies it: see `Request.probe`. */
export type Prober = (request: Request, target: string, method: string) => Promise<Request>;

/** One request, and the response that is being described for it. What few requests need is made on first use. */
export class Request implements Scope {
  readonly response = new Response();
  /** The client's method, or GET while an `ErrorDocument` is fetched. */
  method: string;
  /** The decoded and normalised path, without the mount path: `$U`. */
  path = "/";
  /** The same path as the client or the last internal redirect spelled it. */
  rawPath = "/";
  /** The query string as it was sent, without the `?`. */
  query = "";
  readonly socket: Socket;
  host: Host;
  /** The parameters of the `Route` that matched. */
  route = NO_ROUTE;
  /** Koa's `ctx.state`: what middleware has found out about the request. */
  state: Record<string, unknown> = {};
  user = "";
  authType = "";
  phase: Phase = "Init";
  /** The handler's response goes to another handler, which needs all of it: no 304, range or HEAD. */
  isSource = false;
  /** While an `ErrorDocument` is fetched: the status that it is for. */
  errorStatus: number | undefined = undefined;
  /** The PathMapper's mapping that gave `file`. */
  mapping: Mapping | undefined = undefined;
  /** The error or text that made the request fail. */
  failure: unknown = undefined;
  /** The messages of the errors that were logged for it: `$E`. */
  readonly errors: string[] = [];
  /** When it arrived, by `performance.now()`. */
  readonly startedAt = performance.now();

  // The tracer keeps these four, and only if the debug log or an expression needs them.
  /** How many handlers enclose the current one. */
  depth = 0;
  handlerName = "";
  lastResult: Result | "" = "";
  /** How long the last handler took, in milliseconds. */
  lastDuration = 0;

  /** The site's own Koa middleware has seen it. */
  hasMiddleware = false;
  /** It has reached the phases: no middleware has answered it first. */
  isDispatched = false;
  /** For a probe: the request on whose behalf it asks. */
  parent: Request | undefined = undefined;
  /** For a probe: it got past every guard, to a handler that would have sent the resource. */
  isConfirmed = false;

  private knownClient: Client | undefined = undefined;
  private parsedQuery: URLSearchParams | undefined = undefined;
  private ownDatabase: Database | undefined = undefined;
  private responseDatabase: Database | undefined = undefined;
  private aborter: AbortController | undefined = undefined;
  private cleanUps: (() => void)[] | undefined = undefined;
  private isBodyTaken = false;
  private isFinished = false;

  constructor(
    readonly site: Site,
    /** Node's own objects are for the server. Handlers use `body`, `headers` and `response`. */
    readonly incoming: IncomingMessage,
    readonly outgoing: ServerResponse,
    /** Where an app has mounted the site, such as `/docs`, still percent-encoded; otherwise empty. */
    readonly mountPath = "",
    /** The address in the request line, mount path included. */
    private readonly url = incoming.url,
    public prober: Prober | undefined = undefined,
  ) {
    this.method = incoming.method ?? "GET";
    this.socket = incoming.socket;
    this.host = site.defaultHost;
  }

  /** The file that the path is mapped to: `$f`. It may not exist. */
  get file(): string | undefined {
    const path = this.response.strings.get("Path");
    return !path || isAbsolute(path) ? path || undefined : resolve(this.site.root, path);
  }

  get hasBody(): boolean {
    return hasBody(this.incoming);
  }

  /** The request's body, not yet read. A client that waits for `100 Continue` gets it when reading starts. */
  get body(): Readable {
    const { incoming } = this;
    if (!this.isBodyTaken && incoming.readableDidRead)
      throw new Error("the request's body has already been read; put pixsl before any body parser");
    if (!this.isBodyTaken && incoming.readableEnded) return Readable.from([]);
    this.isBodyTaken = true;
    return incoming;
  }

  /** The client asks for a WebSocket. To accept, answer 101 with a duplex stream as the body. */
  get isWebSocket(): boolean {
    const isHandedOver = "upgrade" in this.incoming && this.incoming.upgrade === true && this.outgoing.socket !== null;
    return isHandedOver && this.errorStatus === undefined;
  }

  get client(): Client {
    return this.rememberClient();
  }

  /** Notes who is asking. A socket forgets its address when the client leaves, and the log will still want it. */
  rememberClient(): Client {
    this.knownClient ??= clientOf(this.incoming, this.site.trustsProxy);
    return this.knownClient;
  }

  get protocol(): string {
    return `HTTP/${this.incoming.httpVersion}`;
  }

  get requestLine(): string {
    return `${this.incoming.method} ${this.url} ${this.protocol}`;
  }

  /** Aborts if the client leaves before the response is complete. */
  get signal(): AbortSignal {
    if (this.parent) return this.parent.signal;
    if (!this.aborter) {
      const aborter = new AbortController();
      whenAbandoned(this.outgoing, () => aborter.abort());
      this.aborter = aborter;
    }
    return this.aborter.signal;
  }

  /** Reads a request header. The response is taken to depend on it, so its name goes into `Vary`. */
  header(name: string): string | undefined {
    this.response.vary(name);
    return this.peekHeader(name);
  }

  /** Reads a request header, and leaves `Vary` alone: for one that does not shape the response. */
  peekHeader(name: string): string | undefined {
    const key = name.toLowerCase();
    // Node's own table of headers cannot hold this name.
    const value = this.ownDatabase || key === "__proto__" ? this.headers.all(key) : this.incoming.headers[key];
    if (typeof value === "string") return value;
    return Array.isArray(value) && value.length > 0 ? value.join(", ") : undefined;
  }

  /** Every request header. Reading them here adds nothing to `Vary`. */
  get headers(): Table<string> {
    return this.database("request").rfc822;
  }

  /** The names of the request's headers, in lower case. Unlike `headers`, this copies nothing. */
  headerNames(): string[] {
    if (this.ownDatabase) return Array.from(this.headers.grouped(), ({ key }) => key.toLowerCase());
    return Object.keys(this.incoming.headers).filter((name) => !name.startsWith(":"));
  }

  /** The first query argument of that name. */
  queryArgument(name: string): string | undefined {
    if (this.query === "") return undefined;
    this.parsedQuery ??= new URLSearchParams(this.query);
    return this.parsedQuery.get(name) ?? undefined;
  }

  cookie(name: string): string | undefined {
    return cookieIn(this.header("Cookie"), name);
  }

  /** One of Pi3Web's five databases. Lookups propagate from response to request, host, connection and program. */
  database(name: DatabaseName): Database {
    switch (name) {
      case "program":
        return this.site.database;
      case "connection": {
        const known = connections.get(this.socket) ?? new Database(name);
        connections.set(this.socket, known);
        return known.under(() => this.site.database);
      }
      case "host":
        return this.host.database.under(() => this.database("connection"));
      case "request":
        this.ownDatabase ??= new Database(name, () => this.database("host"), { rfc822: copyHeaders(this.incoming) });
        return this.ownDatabase;
      case "response": {
        const { headers: rfc822, strings: string } = this.response;
        this.responseDatabase ??= new Database(name, () => this.database("request"), { rfc822, string });
        return this.responseDatabase;
      }
    }
  }

  /** Evaluates an expression for a log: the client's text is escaped, and `Vary` and privacy stay as they are. */
  formatForLog(expression: Expression): string {
    const { response } = this;
    const [varied, wasPrivate] = [response.varies.length, response.isPrivate];
    const parts = expression.parts(this);
    response.varies.length = varied;
    response.isPrivate = wasPrivate;
    return logText(parts);
  }

  /** @deprecated Use `formatForLog`. */
  observe(expression: Expression): string {
    return this.formatForLog(expression);
  }

  /** The address by which a client reaches a path of this site. */
  urlOf(path: string): string {
    return this.mountPath + encodePath(path);
  }

  /** Sets the path from a percent-encoded address, and the query too if the address has one. */
  setTarget(address: string): void {
    const target = address.includes("#") ? address.slice(0, address.indexOf("#")) : address;
    const mark = target.indexOf("?");
    const rawPath = mark < 0 ? target : target.slice(0, mark);
    const path = decodePath(rawPath);
    if (path === undefined)
      throw new HttpError(400, "the path is not percent-encoded UTF-8, or holds a NUL", { expose: true });
    this.path = path;
    this.rawPath = rawPath;
    if (mark >= 0) {
      this.query = target.slice(mark + 1);
      this.parsedQuery = undefined;
    }
  }

  /** Has the phases start again from Mapping, for a percent-encoded address. Return the result from the handler. */
  redirectInternally(address: string): "INT_REDIRECT" {
    this.setTarget(address);
    return "INT_REDIRECT";
  }

  /**
   * Asks how the site would treat this visitor at another decoded path. A copy of the request, the probe, goes through
   * the middleware and the phases, but is neither sent nor logged. A method other than GET or HEAD stops before Handle.
   * The probe comes back with a status of 300 or more if it was refused. What it read counts for `Vary` and privacy here.
   */
  async probe(path: string, method = "GET", query = ""): Promise<Request> {
    if (!this.prober) throw new Error("only a request that a dispatcher has accepted can be probed");
    return this.prober(this, encodePath(path) + (query && `?${query}`), method);
  }

  /** Whether a GET of the decoded path would give this visitor that very resource, or with `file`, that very file. */
  async mayGet(path: string, file?: string, query = ""): Promise<boolean> {
    const probe = await this.probe(path, "GET", query);
    // Nobody can tell what middleware has read to decide.
    if (probe.hasMiddleware) this.response.markPrivate();
    return probe.isConfirmed && (file === undefined ? probe.path === path : probe.file === file);
  }

  get isProbe(): boolean {
    return this.parent !== undefined;
  }

  /** A handler that sends resources returns this for a probe, in place of doing the work. */
  confirmProbe(): "COMPLETED" {
    this.isConfirmed = true;
    return "COMPLETED";
  }

  /** Registers a clean-up, which runs when the response has been sent or the client has left. */
  onFinish(cleanUp: () => void): void {
    this.cleanUps ??= [];
    this.cleanUps.push(cleanUp);
    if (this.isFinished) this.finish();
  }

  /** Runs the clean-ups, last first. The dispatcher calls it. */
  finish(): void {
    this.isFinished = true;
    for (let cleanUp = this.cleanUps?.pop(); cleanUp; cleanUp = this.cleanUps?.pop()) {
      try {
        cleanUp();
      } catch (error) {
        this.logError(error);
      }
    }
  }

  /** Answers with an error page. The cause goes to the error log, and under `--dev` to the page. */
  fail(status: number, cause?: unknown): "ERROR" {
    this.response.discardBody();
    this.response.status = status;
    this.failure = cause;
    // That a probe is refused is an answer, and nothing to log.
    if (cause !== undefined && (status >= 500 || !this.isProbe)) this.logError(cause);
    return "ERROR";
  }

  /** Writes a text or an error to the error log, with the request that it belongs to. */
  logError(cause: unknown): void {
    this.errors.push(messageOf(cause));
    this.site.log.error(cause, this.requestLine);
  }

  warn(text: string): void {
    this.site.log.warn(text, this.requestLine);
  }
}
