import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigError } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import { readConfigData, readConfigFile } from "../../config/read.js";
import { statOf } from "../../handlers/shared/files.js";
import type { Config } from "./config-types.js";

/** The names under which a site's own config is looked for. */
export const CONFIG_NAMES = ["site.pi3", "site.yaml", "site.yml"];

/** A file of the package's `assets` folder. This module runs from `dist/server/load`. */
export const assetPath = (name: string) => fileURLToPath(new URL(`../../../assets/${name}`, import.meta.url));

async function folderConfig(folder: string): Promise<ConfigModel> {
  const model = await readConfigFile(assetPath("folder.pi3"));
  // Configs and password files that lie in the folder stay private, although none of them is in use.
  const secrets = readdirSync(folder).filter((name) => CONFIG_NAMES.includes(name) || /\.pi3$|htpasswd$/i.test(name));
  return { ...model, folder, files: [...model.files, ...secrets.map((name) => join(folder, name))] };
}

/** Reads the built-in config that stands in front of another server. */
export async function upstreamConfig(url: string): Promise<ConfigModel> {
  const model = await readConfigFile(assetPath("upstream.pi3"));
  const overrides = { ProxyClass: [{ key: "Upstream", text: url, place: { file: "--upstream" } }] };
  return { ...model, folder: process.cwd(), overrides };
}

/** Reads a config file, the built-in config for a folder, or a config given as an object. */
export async function readConfig(config: string | Config): Promise<ConfigModel> {
  if (typeof config !== "string") return readConfigData(config, ".");
  const stats = statOf(config);
  if (!stats) throw new ConfigError(`there is no folder or config file "${config}"`);
  if (/\.(?:xml|xslt?)$/i.test(config) && stats.isFile() && !/<Object>/i.test(readFileSync(config, "latin1"))) {
    throw new ConfigError(`${config} is XML, not a config. Name its folder instead: ${dirname(config)}`);
  }
  return stats.isDirectory() ? folderConfig(resolve(config)) : readConfigFile(config);
}
