import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { isAbsolute, resolve } from "node:path";
import type { Readable } from "node:stream";
import { messageOf } from "../../config/errors.js";
import type { Expression } from "../../expressions/expression.js";
import type { Client, DatabaseName, Scope } from "../../expressions/scope.js";
import { clientOf } from "./client.js";
import type { Phase, Result } from "./contract.js";
import { HttpError } from "./http-error.js";
import { logText } from "./log-line.js";
import { Database, Table } from "./pi3-database.js";
import { Response } from "./response.js";
import type { Host, Mapping, Site } from "./site.js";
import { decodePath, encodePath } from "./url-path.js";

const NO_ROUTE: ReadonlyMap<string, string> = new Map();
const connections = new WeakMap<Socket, Database>();

/** One request, and the response that is being described for it. What few requests need is made on first use. */
export class Request implements Scope {
  readonly response = new Response();
  /** An error document is fetched with GET, whatever the client used. */
  method: string;
  /** Decoded and normalised, without the mount path: `$U`. */
  path = "/";
  /** The same path as the client or the last internal redirect spelled it. */
  rawPath = "/";
  /** As it was sent, without the `?`. */
  query = "";
  host: Host;
  /** The parameters of the `Route` that matched. */
  route = NO_ROUTE;
  user = "";
  authType = "";
  phase: Phase = "Init";
  /** The handler's response goes to another handler, which needs all of it: no 304, range or HEAD. */
  isSource = false;
  /** While an `ErrorDocument` is fetched: the status that it is for. */
  errorStatus: number | undefined = undefined;
  /** The PathMapper's mapping that gave `file`. */
  mapping: Mapping | undefined = undefined;
  /** What made it fail. */
  failure: unknown = undefined;
  readonly errors: string[] = [];
  /** By `performance.now()`. */
  readonly startedAt = performance.now();
  /** How many handlers enclose the current one. */
  depth = 0;
  handlerName = "";
  lastResult: Result | "" = "";
  /** In milliseconds; measured only if an expression asks for it. */
  lastDuration = 0;

  private knownClient: Client | undefined = undefined;
  private parsedQuery: URLSearchParams | undefined = undefined;
  private ownDatabase: Database | undefined = undefined;
  private responseDatabase: Database | undefined = undefined;
  private departure: AbortController | undefined = undefined;
  private cleanUps: (() => void)[] | undefined = undefined;

  constructor(
    readonly site: Site,
    private readonly incoming: IncomingMessage,
    private readonly outgoing: ServerResponse,
    /** Where a Koa app has mounted the site, such as `/docs`, still percent-encoded; otherwise empty. */
    readonly mountPath = "",
    /** The address in the request line, mount path included. */
    private readonly target = incoming.url,
  ) {
    this.method = incoming.method ?? "GET";
    this.host = site.defaultHost;
  }

  /** The file that the path is mapped to: `$f`. It may not exist. */
  get file(): string | undefined {
    const path = this.response.strings.get("Path");
    return !path || isAbsolute(path) ? path || undefined : resolve(this.site.root, path);
  }

  /** The request's body, not yet read. */
  get body(): Readable {
    return this.incoming;
  }

  get socket(): Socket {
    return this.incoming.socket;
  }

  get client(): Client {
    this.knownClient ??= clientOf(this.incoming, this.site.trustsProxy);
    return this.knownClient;
  }

  get protocol(): string {
    return `HTTP/${this.incoming.httpVersion}`;
  }

  get requestLine(): string {
    return `${this.incoming.method} ${this.target} ${this.protocol}`;
  }

  /** Aborts if the client leaves before the response is complete. */
  get signal(): AbortSignal {
    if (!this.departure) {
      const { outgoing } = this;
      const departure = new AbortController();
      const closed = () => outgoing.writableFinished || departure.abort();
      if (outgoing.destroyed || this.socket.destroyed) closed();
      else outgoing.once("close", closed);
      this.departure = departure;
    }
    return this.departure.signal;
  }

  /** A request header. The response is taken to depend on it, so it goes into `Vary`. */
  header(name: string): string | undefined {
    this.response.vary(name);
    return this.peekHeader(name);
  }

  /** A request header that does not shape the response, or whose effect a cache already knows. */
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

  /** The first query argument of that name. */
  queryArgument(name: string): string | undefined {
    if (this.query === "") return undefined;
    this.parsedQuery ??= new URLSearchParams(this.query);
    return this.parsedQuery.get(name) ?? undefined;
  }

  cookie(name: string): string | undefined {
    for (const pair of this.header("Cookie")?.split(";") ?? []) {
      const equals = pair.indexOf("=");
      if (equals < 0 || pair.slice(0, equals).trim() !== name) continue;
      const value = pair.slice(equals + 1).trim();
      const unquoted = /^".*"$/.test(value) ? value.slice(1, -1) : value;
      try {
        return decodeURIComponent(unquoted);
      } catch {
        return unquoted;
      }
    }
    return undefined;
  }

  /** Lookups propagate from response to request, host, connection and program. */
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
        this.ownDatabase ??= new Database(name, () => this.database("host"), { rfc822: this.copyHeaders() });
        return this.ownDatabase;
      case "response": {
        const { headers: rfc822, strings: string } = this.response;
        this.responseDatabase ??= new Database(name, () => this.database("request"), { rfc822, string });
        return this.responseDatabase;
      }
    }
  }

  private copyHeaders(): Table<string> {
    const { headers, rawHeaders } = this.incoming;
    const [sent, table] = [new Table<string>(true), new Table<string>(true)];
    for (let i = 0; i < rawHeaders.length; i += 2) sent.add(rawHeaders[i], rawHeaders[i + 1]);
    for (const [name, joined = []] of Object.entries(headers)) {
      // Repeated lines stay apart, unless Node or a middleware has made something else of them.
      const lines = sent.all(name);
      for (const value of lines.length > 1 && lines.join(", ") === joined ? lines : [joined].flat())
        table.add(name, value);
    }
    for (const value of sent.all("__proto__")) table.add("__proto__", value);
    return table;
  }

  /** Evaluates an expression for a log: the client's text is escaped, and `Vary` and privacy stay as they are. */
  observe(expression: Expression): string {
    const { response } = this;
    const [varied, wasPrivate] = [response.varies.length, response.isPrivate];
    const parts = expression.parts(this);
    response.varies.length = varied;
    response.isPrivate = wasPrivate;
    return logText(parts);
  }

  /** The address by which a client reaches a path of this site. */
  urlOf(path: string): string {
    return this.mountPath + encodePath(path);
  }

  /** Moves to a percent-encoded path, and to its query if it has one. Return the result from the handler. */
  redirectInternally(address: string): "INT_REDIRECT" {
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
    return "INT_REDIRECT";
  }

  /** Registers a clean-up, which runs when the response has been sent or the client has left. */
  onFinish(cleanUp: () => void): void {
    this.cleanUps ??= [];
    this.cleanUps.push(cleanUp);
  }

  /** Runs the clean-ups, last first. The dispatcher calls it. */
  finish(): void {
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
    if (cause !== undefined) this.logError(cause);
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
