import type { AccessPolicy } from "../../../engine/resources/policy.js";
import { SiteAddresses, type SiteMap } from "./site-addresses.js";

/** What pages may read and write, and where the site's addresses lead. It is plain data, so a thread can be sent it. */
export interface SitePolicy extends AccessPolicy {
  readonly origins: readonly string[];
  readonly siteMap: SiteMap;
}

const addresses = new WeakMap<SitePolicy, SiteAddresses>();

export function addressesOf(policy: SitePolicy): SiteAddresses {
  let known = addresses.get(policy);
  if (known === undefined) {
    known = new SiteAddresses(policy.siteMap, policy.origins);
    addresses.set(policy, known);
  }
  return known;
}
