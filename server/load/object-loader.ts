import { AlreadyReported, ConfigError, describePlace, type Faults, type Place } from "../../config/errors.js";
import { splitLine } from "../../config/line.js";
import { hasKey, type Setting } from "../../config/model.js";
import { readOptions } from "../../config/option.js";
import type { Blueprint, Registry } from "../../config/registry.js";
import type { ExpressionCompiler } from "../../expressions/compiler.js";
import type { FileCheck, HandlerClass, LoadContext, Phase, Setup } from "../../handlers/core/contract.js";
import { VirtualHost } from "../../handlers/standard/virtual-hosts.js";
import { type Instance, LoadedObject } from "./loaded-object.js";
import type { LoadedSite } from "./loaded-site.js";
import { Tracer } from "./tracer.js";

/** The object that is being loaded. */
interface Owner {
  /** The named objects that led to it, itself last. */
  readonly chain: readonly string[];
  readonly children: LoadedObject[];
}

const MAX_NESTING = 100;

/** Makes the objects of one config, each when it is first referred to. */
export class ObjectLoader {
  readonly tracer = new Tracer();
  /** The names that some line has referred to. */
  readonly used = new Set<string>();
  readonly checks: { readonly check: FileCheck; readonly finish?: () => unknown }[] = [];
  private readonly instances = new Map<string, Promise<Instance>>();
  private readonly readyTasks: [task: () => unknown, place: Place][] = [];

  constructor(
    private readonly registry: Registry<HandlerClass>,
    private readonly site: LoadedSite,
    private readonly compiler: ExpressionCompiler,
    private readonly faults: Faults,
  ) {}

  context(owner: Owner = { chain: [], children: [] }): LoadContext {
    return {
      root: this.site.root,
      faults: this.faults,
      compile: (text, parameters) => this.compiler.compile(text, parameters),
      reference: (line, phase) => this.reference(line, phase, owner),
    };
  }

  async runReadyTasks(): Promise<void> {
    for (const [task, place] of this.readyTasks) {
      try {
        await task();
      } catch (error) {
        this.faults.add(error, place);
      }
    }
  }

  private async reference(line: Setting, phase: Phase | undefined, owner: Owner): Promise<LoadedObject> {
    let { words, args } = splitLine(line);
    // In `Source "Proxy Upstream=…"`, the quotes hold a whole line.
    if (line.raw && words.length === 1 && /\s\w+=/.test(words[0])) {
      const inner = splitLine({ ...line, text: words[0] });
      [words, args] = [inner.words, [...inner.args, ...args]];
    }
    const [name, extra] = words;
    if (!name) throw new Error(`${line.key} needs the name of an object`);
    if (extra !== undefined) throw new Error(`"${extra}" follows the object ${name}, but is not Key="value"`);
    const [written, second] = args.filter((arg) => hasKey(arg, "Condition"));
    if (second) throw new ConfigError("a line takes one Condition; join two with &and or &or", second.place);
    const condition = written && this.conditionOf(written);

    this.used.add(name);
    const instance = await this.instance(
      name,
      args.filter((arg) => arg !== written),
      line.place,
      owner,
    );
    if (phase !== undefined && !instance.phases.includes(phase)) {
      const served = instance.phases.length === 0 ? "has no lines" : `serves ${instance.phases.join(", ")}`;
      throw new Error(`${name} does not serve the ${phase} phase; it ${served}`);
    }
    const object = new LoadedObject(instance, condition, this.tracer);
    owner.children.push(object);
    return object;
  }

  private conditionOf({ text, place }: Setting) {
    try {
      if (text === "") throw new Error("the Condition is empty, so it would never hold");
      return this.compiler.compile(text);
    } catch (error) {
      return void this.faults.add(error, place);
    }
  }

  private instance(name: string, args: readonly Setting[], place: Place, { chain }: Owner): Promise<Instance> {
    const blueprint = this.registry.blueprint(name, place);
    // An object that a class provides by its name alone has no lines, so naming it in its own arguments is no cycle.
    if (blueprint.settings.length > 0 && chain.includes(name)) {
      throw new Error(`these objects form a cycle: ${[...chain.slice(chain.indexOf(name)), name].join(" -> ")}`);
    }
    if (chain.length > MAX_NESTING) throw new Error(`objects are nested more than ${MAX_NESTING} deep`);
    const owner = { chain: [...chain, name], children: [] };
    if (args.length > 0) return this.create(blueprint, args, place, owner);
    if (blueprint.settings.length === 0 && chain.includes(name)) return this.create(blueprint, [], place, owner);
    const instance = this.instances.get(name) ?? this.create(blueprint, [], blueprint.place, owner);
    this.instances.set(name, instance);
    return instance;
  }

  private async create(blueprint: Blueprint<HandlerClass>, args: readonly Setting[], place: Place, owner: Owner) {
    const { name, className, type, settings } = blueprint;
    const layers = [settings, args, this.registry.overridesFor(className)];
    const options = await readOptions(className, type.options ?? {}, layers, place, this.context(owner));
    try {
      const created = await type.create(options, this.setup(name, layers.flat(), place, owner));
      const handler = typeof created === "function" ? { handle: created } : created;
      if (typeof handler?.handle !== "function") {
        throw new Error(`the create function of ${className} must return a function, or an object with handle()`);
      }
      if (handler instanceof VirtualHost) this.site.hostNames.push(...handler.names);
      const phases = ("phases" in handler && handler.phases) || type.phases || (["Handle"] as const);
      return { name, className, handler, phases, mainPhase: type.mainPhase, children: owner.children };
    } catch (error) {
      this.faults.add(error, place);
      throw new AlreadyReported();
    }
  }

  private setup(name: string, settings: readonly Setting[], place: Place, owner: Owner): Setup {
    const { site } = this;
    return {
      name,
      site,
      placeOf: (key) => settings.findLast((setting) => key !== undefined && hasKey(setting, key))?.place ?? place,
      fault: (cause, at = place) => this.faults.add(cause, at),
      warn: (text, at = place) => site.log.warn([describePlace(at), text].filter(Boolean).join(": ")),
      compile: (text, parameters) => this.compiler.compile(text, parameters),
      load: (text, phase) => this.reference({ key: name, text, raw: true, place }, phase, owner),
      protect: (file) => site.protect(file),
      openLog: (file) => site.openLog(file),
      onReady: (task) => void this.readyTasks.push([task, place]),
      onCheck: (check, finish) => void this.checks.push({ check, finish }),
    };
  }
}
