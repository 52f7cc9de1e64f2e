import { setImmediate } from "node:timers/promises";
import { type Downloads, NetworkWait } from "../../../engine/resources/network/downloads.js";
import type { Request } from "../../core/request.js";
import { reserveMemory } from "../../shared/memory.js";
import { addressesOf, type SitePolicy } from "./policy.js";
import { SiteResolver, type Visitor } from "./site-resolver.js";

/** What it takes to remember one answer of `mayGet`, besides its address. */
const BYTES_PER_ANSWER = 100;
/** A probe seldom waits for anything, so other requests get a turn after this many. */
const PROBES_PER_TURN = 64;

/** What one request may read: all that its policy allows, but by an address of the visitor's only what `mayGet` does. */
export class Access implements Visitor {
  /** Reads for the request on the event loop, outside a job. */
  readonly resolver: SiteResolver;
  /** How often work has had to wait for `mayGet`. */
  waits = 0;
  private answers: Map<string, boolean> | undefined = undefined;

  constructor(
    readonly policy: SitePolicy,
    /** Undefined at start-up and under `pixsl check`. */
    readonly request: Request | undefined,
    readonly network: Downloads | undefined,
  ) {
    this.resolver = new SiteResolver(policy, network, this);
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
    for (const uri of uris) {
      this.answers.set(uri, await this.isServed(uri));
      if (this.answers.size % PROBES_PER_TURN === 0) await setImmediate();
    }
  }

  /** Whether a GET of some path of the site would give this visitor what is at the address. */
  private async isServed(uri: string): Promise<boolean> {
    const { request } = this;
    if (request === undefined) return false;
    await reserveMemory(request, uri.length + BYTES_PER_ANSWER);
    for (const { path, file, query } of addressesOf(this.policy).pathsTo(uri)) {
      if (await request.mayGet(path, file, query)) return true;
    }
    return false;
  }
}
