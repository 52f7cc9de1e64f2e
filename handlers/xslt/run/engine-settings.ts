import { hash } from "node:crypto";
import { existsSync } from "node:fs";
import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import { displayPath } from "../../../engine/errors.js";
import { environmentCatalogs } from "../../../engine/xml/catalog/catalogs.js";
import type { InputOptions } from "../../../engine/xml/input-options.js";
import type { Setup } from "../../core/contract.js";
import { type Flag, hasFlag, type XsltOptions } from "../options.js";
import type { EngineSettings } from "./job.js";

export type XsltSetup = Setup<keyof XsltOptions>;

function inputsOf(options: XsltOptions, setup: XsltSetup): EngineSettings["inputs"] {
  const has = (flag: Flag) => hasFlag(options, flag);
  const exclude = (one: Flag, other: Flag) =>
    has(one) &&
    has(other) &&
    setup.fault(`the options ${one} and ${other} exclude each other`, setup.placeOf("Options"));
  exclude("Html", "Docbook");
  exclude("Validate", "SkipDtdLoading");
  for (const key of ["Catalog", "XmlEntities"] as const) {
    const missing = [options[key] ?? []].flat().filter((file) => !existsSync(file));
    for (const file of missing) setup.fault(`${displayPath(file)} does not exist`, setup.placeOf(key));
  }
  const catalogs = [...options.Catalog, ...(has("SgmlCatalogs") ? environmentCatalogs() : [])];
  const stylesheet: InputOptions = { catalogs, browserLabels: has("AsBrowser"), recover: has("Recover") };
  const document: InputOptions = {
    ...stylesheet,
    loadDtd: !has("SkipDtdLoading"),
    detectIds: !has("SkipIdDetection"),
    defaultAttributes: !has("SkipDefaultAttributes"),
    xinclude: has("XInclude"),
    entities: options.XmlEntities,
  };
  const format = has("Html") ? "html" : has("Docbook") ? "docbook" : "xml";
  return { source: { ...document, format, validate: has("Validate") }, document, stylesheet };
}

export function engineSettingsOf(options: XsltOptions, setup: XsltSetup): EngineSettings {
  const inputs = inputsOf(options, setup);
  return {
    engine: options.Engine,
    inputs,
    key: hash("sha256", JSON.stringify([options.Engine, inputs]), "base64").slice(0, 12),
    sortLocale: options.SortLocale,
    asBrowser: hasFlag(options, "AsBrowser"),
    maxDepth: options.MaxDepth,
    maxOutputSize: options.MaxOutputSize,
    timeout: options.Timeout,
    outputUri: pathToFileURL(setup.site.root + sep).href,
    diagnostics: {
      steps: hasFlag(options, "Verbose") && setup.site.log.debugging,
      profile: hasFlag(options, "Profile"),
      tree: hasFlag(options, "Debug"),
      timing: hasFlag(options, "Timing"),
    },
  };
}
