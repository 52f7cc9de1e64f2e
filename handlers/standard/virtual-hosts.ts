import { domainToASCII } from "node:url";
import { compileMask } from "../../expressions/mask.js";
import { defineHandler, type Handler, type Reference, type Result } from "../core/contract.js";
import { option } from "../core/options.js";
import { Database } from "../core/pi3-database.js";
import type { Request } from "../core/request.js";
import type { Host } from "../core/site.js";

export class VirtualHost implements Handler, Host {
  readonly database = new Database("host");
  readonly hostName: string | undefined;

  constructor(
    readonly name: string,
    /** In lower case. They may be masks, and may have a port. */
    readonly names: readonly string[] = [],
    readonly administrator?: string,
  ) {
    this.hostName = names.find((candidate) => !candidate.includes("*"))?.replace(/:\d+$/, "");
  }

  handle(request: Request): Result {
    request.host = this;
    return "COMPLETED";
  }
}

/** An option's check that it names a virtual host. */
export function asVirtualHost(reference: Reference): Reference & { readonly handler: VirtualHost } {
  if (reference.handler instanceof VirtualHost) return reference as Reference & { handler: VirtualHost };
  throw new Error(`${reference.name} is a ${reference.className}, not a VirtualHostClass`);
}

/** A name as browsers send it. */
const asSent = (name: string) => (/[^ -~]/.test(name) && domainToASCII(name)) || name.toLowerCase();

export const VirtualHostClass = defineHandler({
  help: "Describes a host, for `$o`, `$v`, `$a` and the host database. As a handler, it makes itself the request's host.",
  phases: ["HostMap"],
  options: {
    HostName: option.text("The host's name, then any aliases. `*.example.org` is a mask.").map(asSent).list(),
    Administrator: option.text("The e-mail address of who runs it."),
  },
  create: ({ HostName, Administrator }, { name }) => new VirtualHost(name, HostName, Administrator),
});

export const VirtualHostByNameClass = defineHandler({
  help: "Picks the first virtual host whose name is the one in the request. It passes if there is none.",
  phases: ["HostMap"],
  options: { Host: option.object("A VirtualHost object.").map(asVirtualHost).repeatable().required() },
  create({ Host }, setup) {
    for (const { name, handler } of Host) {
      if (handler.names.length === 0) setup.fault(`the host ${name} has no HostName`, setup.placeOf("Host"));
    }
    const candidates = Host.flatMap((host) => host.handler.names.map((name) => ({ host, matches: compileMask(name) })));
    return (request) => {
      const withPort = request.client.host;
      const bare = withPort.replace(/\.?(?::\d+)?$/, "");
      for (const { host, matches } of candidates) {
        if ((matches(bare) || matches(withPort)) && host.run(request) === "COMPLETED") return "COMPLETED";
      }
      return "CONTINUE";
    };
  },
});
