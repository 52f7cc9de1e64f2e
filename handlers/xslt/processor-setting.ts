import type { Site } from "../core/site.js";

export type ProcessorSetting = "auto" | "Yes" | "No";

const PRECEDENCE: readonly ProcessorSetting[] = ["Yes", "No", "auto"];

const createSettings = () => new Set<ProcessorSetting>();

/** Records an XSLT object's `XSLTProcessor` option. It holds for the whole site, since static pages need it too. */
export function declareProcessor(site: Site, setting: ProcessorSetting): void {
  site.shared(createSettings).add(setting);
}

/** A site with no XSLT object has nowhere to say No, so that is its setting. */
export function processorSettingOf(site: Site): ProcessorSetting {
  const settings = site.shared(createSettings);
  return PRECEDENCE.find((setting) => settings.has(setting)) ?? "No";
}
