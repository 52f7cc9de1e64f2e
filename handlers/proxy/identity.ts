import type { Expression } from "../../expressions/expression.js";
import type { Request } from "../core/request.js";
import { reserveMemory } from "../shared/memory.js";

/** A `RequestHeader` line. */
export interface HeaderRule {
  readonly name: string;
  readonly value: Expression;
}

/** The Proxy's options that say who is asking. */
export interface IdentityOptions {
  readonly preserveHost: boolean;
  readonly rules: readonly HeaderRule[];
  readonly credentials: Expression | undefined;
}

const PERSONAL_HEADERS = ["cookie", "authorization"];

/** What those options come to for one visitor. It holds for everything that is fetched for that visitor's request. */
export class Identity {
  /** `user:password`, or empty. */
  readonly credentials: string;
  /** Equal for two visitors whose credentials and configured headers are equal. */
  readonly key: string;
  /** The configured headers. An empty text removes one. */
  readonly headers: (readonly [name: string, text: string])[] = [];

  constructor(
    private readonly request: Request,
    { preserveHost, rules, credentials }: IdentityOptions,
  ) {
    const { response } = request;
    this.credentials = credentials?.evaluate(request) ?? "";
    if (preserveHost) this.headers.push(["Host", request.client.host]);
    if (this.credentials !== "") this.headers.push(["Authorization", ""]);
    for (const { name, value } of rules) this.headers.push([name, value.evaluate(request)]);
    this.key = this.headers.length === 0 ? "" : JSON.stringify([this.credentials, this.headers]);
    // An expression puts each header that it reads into `Vary`.
    const readsVisitor = response.varies.some((name) => PERSONAL_HEADERS.includes(name.toLowerCase()));
    if (readsVisitor && this.key !== "") response.markPrivate();
  }

  /** Reserves memory for an answer, in this visitor's name. */
  reserve(bytes: number): Promise<void> {
    return reserveMemory(this.request, bytes, "fetch");
  }

  /** Whether the config decides a header, whatever the visitor sends. */
  decides(name: string): boolean {
    return this.headers.some(([configured]) => configured.toLowerCase().replaceAll("_", "-") === name);
  }

  /** Whether a request holds a cookie or a login of the visitor's own. */
  isPersonal(headers: ReadonlyMap<string, string>): boolean {
    return PERSONAL_HEADERS.some((name) => headers.has(name) && !this.decides(name));
  }
}
