import { defineHandler } from "../core/contract.js";
import { option } from "../core/options.js";
import { ProxyHandler } from "./proxy.js";

function upstreamRoot(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || url.username || url.password) {
    throw new Error(`Upstream must be an http or https URL with no query or password, such as "http://127.0.0.1:3000"`);
  }
  return url.origin + url.pathname.replace(/\/$/, "");
}

export const ProxyClass = defineHandler({
  help: "Passes the request to another server, and answers with its response.",
  options: {
    Upstream: option.text("The other server's URL. The request's path is added to it.").map(upstreamRoot).required(),
    Timeout: option.seconds("How long the upstream may keep silent before the answer is 504.").default("30"),
  },
  async create({ Upstream, Timeout }, { site }) {
    const { Agent } = await import("undici");
    const timeout = Math.ceil(Timeout * 1000);
    const agent = new Agent({ connectTimeout: timeout, headersTimeout: timeout, bodyTimeout: timeout });
    site.onClose(() => agent.destroy());
    return new ProxyHandler(Upstream, agent);
  },
});
