import { findCompiler } from "../../engine/xslt3/saxon-js.js";
import { defineHandler } from "../core/contract.js";
import { AccessRules } from "./access/rules.js";
import { Pages } from "./cache/pages.js";
import { compileConfigured, SiteCheck } from "./check.js";
import { SideEffects } from "./form/effects.js";
import { type Parts, XsltHandler } from "./handler.js";
import { Linter } from "./lint.js";
import { XSLT_OPTIONS } from "./options.js";
import { DeclaredParameters } from "./params/declared.js";
import { Parameters } from "./params/values.js";
import { declareProcessor } from "./processor-setting.js";
import { engineSettingsOf } from "./run/engine-settings.js";
import { Reporter } from "./run/logging.js";
import { Scheduler } from "./run/scheduler.js";
import { Sources } from "./source/find.js";
import { Chooser } from "./stylesheet/choose.js";

export const XSLTClass = defineHandler({
  help: "Transforms the mapped file, a posted form or another handler's response with XSLT.",
  options: XSLT_OPTIONS,
  async create(options, setup) {
    const { site } = setup;
    if (options.Engine === "saxon") findCompiler();
    declareProcessor(site, options.XSLTProcessor);
    const settings = engineSettingsOf(options, setup);
    const chooser = new Chooser(options, setup);
    const configured = chooser.configured.map(({ uri }) => uri);
    const rules = new AccessRules(site, options, configured, settings.inputs.source.catalogs ?? []);
    const scheduler = new Scheduler(site, settings, {
      threads: options.Threads,
      maxQueue: options.MaxQueue,
      maxMemory: options.MaxMemory,
    });
    const reporter = new Reporter(site.log, options);
    const parts: Parts = {
      options,
      rules,
      sources: new Sources(site, options, rules),
      chooser,
      stylesheets: new DeclaredParameters(site, settings.key, scheduler, reporter),
      parameters: new Parameters(options, setup),
      effects: await SideEffects.create(options, setup),
      pages: new Pages(site, options, scheduler, reporter),
      calls: new Pages(site, { ...options, Cache: false, DefaultContentType: undefined }, scheduler, reporter),
      linter: new Linter(site, settings),
    };
    const check = new SiteCheck(parts, scheduler, site);
    setup.onReady(() => compileConfigured(parts, setup));
    setup.onCheck(
      (file) => check.file(file),
      () => check.finish(),
    );
    return new XsltHandler(parts);
  },
});
