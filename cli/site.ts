import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ConfigModel, Setting } from "../config/model.js";
import { CONFIG_NAMES, readConfig, upstreamConfig } from "../server/load/config-source.js";
import { findRoot } from "../server/load/settings.js";

/** The flags that change a site's config. */
export interface SiteFlags {
  readonly upstream?: string;
  readonly audience?: string;
  readonly engine?: string;
  readonly xsltProcessor?: string | true;
  readonly recover?: boolean;
  readonly cleanUrls?: boolean;
  readonly preserveHost?: boolean;
  readonly trustCertificate?: string;
}

const configIn = (folder: string) => CONFIG_NAMES.map((name) => join(folder, name)).find(existsSync);

/** Decides what a command's `[site]` means. A folder that is named gets the built-in config, even if it holds another. */
function chooseSite(given: string | undefined): string {
  if (given === undefined) return configIn(".") ?? ".";
  const unused = configIn(given);
  if (unused) console.error(`pixsl: using the built-in config for a folder; to use ${unused}, name that file`);
  return given;
}

/** The config line that a flag stands for, if the flag was given. An error in it names the flag as its place. */
function lineFor(flag: string, key: string, text: string | false | undefined): Setting[] {
  return text ? [{ key, text, place: { file: flag } }] : [];
}

function withFlags(model: ConfigModel, flags: SiteFlags): ConfigModel {
  const root = findRoot(model);
  const settings = [...lineFor("--clean-urls", "Handlers", flags.cleanUrls && "CleanURLs"), ...root.settings];
  const XSLTClass = [
    ...lineFor("--audience", "Audience", flags.audience),
    ...lineFor("--engine", "Engine", flags.engine),
    ...lineFor("--xslt-processor", "XSLTProcessor", flags.xsltProcessor === true ? "Yes" : flags.xsltProcessor),
    ...lineFor("--recover", "Options", flags.recover && "Recover"),
  ];
  const ProxyClass = [
    ...(model.overrides?.ProxyClass ?? []),
    ...lineFor("--preserve-host", "PreserveHost", flags.preserveHost && "Yes"),
    ...lineFor("--trust-certificate", "TrustCertificate", flags.trustCertificate && resolve(flags.trustCertificate)),
  ];
  const objects = model.objects.map((object) => (object === root ? { ...root, settings } : object));
  return { ...model, objects, overrides: { XSLTClass, ProxyClass } };
}

/** Returns a function that reads a command's site as it then stands, with the command's flags applied. */
export function siteReader(given: string | undefined, flags: SiteFlags): () => Promise<ConfigModel> {
  const { upstream } = flags;
  if (upstream === undefined) {
    const site = chooseSite(given);
    return async () => withFlags(await readConfig(site), flags);
  }
  if (given !== undefined) throw new Error("serve takes a site or --upstream, not both");
  if (flags.cleanUrls) throw new Error("--clean-urls is for files; an upstream decides its own addresses");
  return async () => withFlags(await upstreamConfig(upstream), flags);
}
