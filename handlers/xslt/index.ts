import { findCompiler } from "../../engine/saxon/saxon-js.js";
import { defineHandler } from "../contract.js";
import { AccessRules } from "./access.js";
import { compileConfigured, SiteCheck } from "./check.js";
import { Chooser } from "./choice.js";
import { databasesOf, engineSettingsOf } from "./engine-settings.js";
import { type Parts, XsltHandler } from "./handler.js";
import { Runner } from "./jobs/runner.js";
import { XSLT_OPTIONS } from "./options.js";
import { Pages } from "./pages.js";
import { Parameters } from "./parameters.js";
import { Reporter } from "./reports.js";
import { Sources } from "./sources.js";
import { Stylesheets } from "./stylesheets.js";

export const XSLTClass = defineHandler({
  help: "Transforms the mapped file, a posted form or another handler's response with XSLT.",
  options: XSLT_OPTIONS,
  create(options, setup) {
    const { site } = setup;
    if (options.Engine === "saxon") findCompiler();
    const settings = engineSettingsOf(options, setup);
    const chooser = new Chooser(options, setup);
    const configured = chooser.configured.map(({ uri }) => uri);
    const rules = new AccessRules(site, options, configured, settings.inputs.source.catalogs ?? []);
    const runner = new Runner(site, settings, {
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
      stylesheets: new Stylesheets(site, settings.key, runner, reporter),
      parameters: new Parameters(options, setup),
      databases: databasesOf(options, setup),
      pages: new Pages(site, options, runner, reporter),
    };
    const check = new SiteCheck(parts, runner, site);
    setup.onReady(() => compileConfigured(parts, setup));
    setup.onCheck(
      (file) => check.file(file),
      () => check.finish(),
    );
    return new XsltHandler(parts);
  },
});
