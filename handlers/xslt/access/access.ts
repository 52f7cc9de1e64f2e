import { type Downloads, NetworkWait } from "../../../engine/resources/network/downloads.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import type { Visitor } from "../../../engine/resources/site-view.js";
import type { Request } from "../../core/request.js";
import { reserveMemory } from "../../shared/memory.js";
import { addressesOf, resolverArguments, type SitePolicy } from "./policy.js";

/** What it takes to remember one answer of `mayGet`, besides its address. */
const BYTES_PER_ANSWER = 100;

/** What one request may read: all that its policy allows, and of the addresses that the visitor chose, what `mayGet` allows. */
export class Access implements Visitor {
  /** Reads for the request on the event loop, outside a job. */
  readonly resolver: Resolver;
  /** How often work has had to wait for `mayGet`. */
  waits = 0;
  private answers: Map<string, boolean> | undefined = undefined;

  constructor(
    readonly policy: SitePolicy,
    /** Undefined at start-up and under `pixsl check`. */
    readonly request: Request | undefined,
    readonly network: Downloads | undefined,
  ) {
    this.resolver = new Resolver(...resolverArguments(policy, network, this));
  }

  /** The answers come from the config's own handlers, which are asynchronous, so work waits as it does for a fetch. */
  mayGet(uris: readonly string[]): boolean[] {
    const unknown = uris.filter((uri) => !this.answers?.has(uri));
    if (unknown.length > 0) throw new NetworkWait(unknown[0], () => this.probe(unknown));
    return uris.map((uri) => this.answers?.get(uri) === true);
  }

  private async probe(uris: readonly string[]): Promise<void> {
    this.waits++;
    this.answers ??= new Map();
    for (const uri of uris) this.answers.set(uri, await this.isServed(uri));
  }

  /** Whether a GET of some path of the site would give this visitor what is at the address. */
  private async isServed(uri: string): Promise<boolean> {
    const { request } = this;
    if (request === undefined) return false;
    await reserveMemory(request, uri.length + BYTES_PER_ANSWER);
    for (const { path, file } of addressesOf(this.policy).pathsTo(uri)) {
      if (path === request.path && file === request.file) return true;
    }
    return false;
  }
}
