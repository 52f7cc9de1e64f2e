import type { Middleware } from "koa";
import { Faults } from "../../config/errors.js";
import type { ConfigModel, Definition } from "../../config/model.js";
import { didYouMean } from "../../config/nearest.js";
import { readOptions } from "../../config/option.js";
import { classLineOf } from "../../config/registry.js";
import { ExpressionCompiler } from "../../expressions/compiler.js";
import { DISPATCHER_CLASS, DISPATCHER_OPTIONS, ROOT_OPTION, SITE_OPTIONS, type Wiring } from "./dispatcher-options.js";
import { type ErrorDocument, loadErrorDocuments } from "./error-documents.js";
import type { LoadedObject } from "./loaded-object.js";
import { LoadedSite, type Surroundings } from "./loaded-site.js";
import { MappingTable } from "./mapping-table.js";
import { loadMiddleware } from "./middleware.js";
import { ObjectLoader } from "./object-loader.js";
import { loadPlugins } from "./plugins.js";
import {
  type Credentials,
  findRoot,
  isDispatcher,
  linesFor,
  placeOfOption,
  readCredentials,
  readSettings,
} from "./settings.js";
import { DEFAULT_AFTER, DEFAULT_BEFORE } from "./tracer.js";

export interface LoadOptions extends Surroundings {
  /** Modules that count as libraries. */
  readonly plugins?: readonly object[];
}

export interface LoadedConfig {
  readonly site: LoadedSite;
  readonly handlers: readonly LoadedObject[];
  readonly middleware: readonly Middleware[];
  /** By status. */
  readonly errorDocuments: ReadonlyMap<number, ErrorDocument>;
  readonly credentials: Credentials | undefined;
  readonly checks: ObjectLoader["checks"];
}

/** Builds a config's objects as far as its errors allow. The caller closes the site. */
export async function loadWithFaults(model: ConfigModel, options: LoadOptions, faults: Faults): Promise<LoadedConfig> {
  const root = findRoot(model);
  const site = new LoadedSite(await readSettings(root, model.folder, faults), options);
  const { ErrorLogFile, DebugLogFile, TLSKey, TLSCertificate } = site.settings;
  async function attempt<Value>(key: string, work: () => Value | Promise<Value>): Promise<Value | undefined> {
    try {
      return await work();
    } catch (error) {
      return void faults.add(error, placeOfOption(root, key));
    }
  }

  for (const warning of model.warnings) site.log.warn(warning);
  for (const file of [...model.files, TLSKey ?? TLSCertificate]) if (file) site.protect(file);
  const errorLog = await attempt("ErrorLogFile", () => (ErrorLogFile ? site.openLog(ErrorLogFile) : undefined));
  site.log.debugFile = await attempt("DebugLogFile", () => (DebugLogFile ? site.openLog(DebugLogFile) : undefined));
  const credentials = await attempt("TLSCertificate", () => readCredentials(root, site.settings));

  const compiler = new ExpressionCompiler(didYouMean);
  const registry = await loadPlugins(model, options.plugins ?? [], site, compiler, faults);
  const middleware = await loadMiddleware(root, model.folder, site, faults);
  const loader = new ObjectLoader(registry, site, compiler, faults);
  const handlers: LoadedObject[] = [];
  const wiring = await attempt("Handlers", () => readWiring(root, loader, handlers));

  // Objects that nothing uses are checked too. One with no options of its own is only a second name for its class.
  for (const object of model.objects) {
    if (loader.used.has(object.name) || isDispatcher(object)) continue;
    try {
      const line = { key: "Name", text: object.name, args: [], place: object.place };
      if (registry.blueprint(object.name, object.place).settings.length > 0)
        await loader.context().reference(line, undefined);
    } catch (error) {
      faults.add(error, object.place);
    }
  }

  site.mappingTable = new MappingTable(handlers);
  const errorDocuments = loadErrorDocuments(root, site, compiler, faults);
  if (wiring?.DefaultHost) site.defaultHost = wiring.DefaultHost.handler;
  await loader.runReadyTasks();
  if (site.log.debugging) {
    loader.tracer.before =
      wiring?.DebugBeforeHandler ?? (wiring?.DebugAfterHandler ? undefined : compiler.compile(DEFAULT_BEFORE));
    loader.tracer.after =
      wiring?.DebugAfterHandler ?? (wiring?.DebugBeforeHandler ? undefined : compiler.compile(DEFAULT_AFTER));
  }
  loader.tracer.isOn = site.log.debugging || compiler.needsTrace;
  // Until now, warnings have gone to whoever is starting the server.
  if (errorLog && !options.dryRun) site.log.errors = errorLog;
  return {
    site,
    handlers: (wiring?.Handlers ?? []) as LoadedObject[],
    middleware,
    errorDocuments,
    credentials,
    checks: loader.checks,
  };
}

function readWiring(root: Definition, loader: ObjectLoader, children: LoadedObject[]): Promise<Wiring> {
  const done = [classLineOf(root), ...linesFor(root, { ...ROOT_OPTION, ...SITE_OPTIONS })];
  const lines = root.settings.filter((line) => !done.includes(line));
  const context = loader.context({ chain: [root.name], children });
  return readOptions(DISPATCHER_CLASS, DISPATCHER_OPTIONS, [lines], root.place, context);
}

/** Builds a config's objects. If it has errors, all that was set up is cleaned up, and one `ConfigError` lists them. */
export async function loadConfig(model: ConfigModel, options: LoadOptions): Promise<LoadedConfig> {
  const faults = new Faults();
  const loaded = await loadWithFaults(model, options, faults);
  if (faults.count > 0) await loaded.site.close();
  faults.throwIfAny();
  return loaded;
}
