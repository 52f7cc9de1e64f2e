import type { Faults } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import { type Exports, type Library, Registry } from "../../config/registry.js";
import type { ExpressionCompiler } from "../../expressions/compiler.js";
import type { ExpressionFunction } from "../../expressions/expression.js";
import type { HandlerClass } from "../../handlers/core/contract.js";
import { sessionFunction } from "../../handlers/xslt/form/sessions.js";
import { DISPATCHER_CLASS } from "./dispatcher-options.js";
import type { LoadedSite } from "./loaded-site.js";

function isHandlerClass(value: unknown): value is HandlerClass {
  return typeof value === "object" && value !== null && "create" in value && typeof value.create === "function";
}

/** The root is read apart from other objects. This class is met only if a line refers to a dispatcher. */
const NESTED_DISPATCHER: HandlerClass = {
  create() {
    throw new Error("a dispatcher cannot be a handler; group handlers with FlexibleHandlerClass");
  },
};

function addExtensions({ exports: { extensions }, module }: Library, site: LoadedSite): void {
  if (extensions === undefined) return;
  if (!Array.isArray(extensions) || extensions.some((each) => typeof each?.namespace !== "string")) {
    throw new Error('the export "extensions" must be an array of extensions, each with a namespace');
  }
  if (!module)
    throw new Error("a plugin with XSLT extensions must be named as a library, so that threads can import it");
  site.extensions.push(...extensions);
  site.extensionModules.push(module.url);
}

/** Loads the built-in classes, the plugins that a program gives and the config's libraries, all in the same way. */
export async function loadPlugins(
  model: ConfigModel,
  given: readonly object[],
  site: LoadedSite,
  compiler: ExpressionCompiler,
  faults: Faults,
): Promise<Registry<HandlerClass>> {
  const registry = new Registry(model, faults, isHandlerClass);
  const builtIn = {
    ...(await import("../../handlers/builtins.js")),
    [DISPATCHER_CLASS]: NESTED_DISPATCHER,
    functions: { session: sessionFunction },
  };
  for (const exports of [builtIn, ...given]) registry.add({ exports: exports as Exports, place: {} });
  await registry.load();
  for (const library of registry.libraries) {
    if (library.module) site.protect(library.module.file);
    try {
      const functions = (library.exports.functions ?? {}) as Record<string, ExpressionFunction>;
      for (const [name, definition] of Object.entries(functions)) compiler.define(name, definition);
      addExtensions(library, site);
    } catch (error) {
      faults.add(error, library.place);
    }
  }
  return registry;
}
