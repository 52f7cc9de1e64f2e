import type { Option } from "../../config/option.js";
import type * as builtIn from "../../handlers/builtins.js";
import type { DISPATCHER_OPTIONS } from "./dispatcher-options.js";

type Scalar = string | number | boolean;

/** One line: a value, or a map from one value to its arguments. */
export type ConfigLine = Scalar | { readonly [value: string]: ConfigOptions };

export interface ConfigOptions {
  readonly [option: string]: ConfigLine | readonly ConfigLine[] | undefined;
}

/** A schema's options as a config writes them. Only a repeatable one takes a list. */
export type WrittenOptions<S> = {
  readonly [Key in keyof S]?: S[Key] extends Option<infer Item, infer Value, never>
    ? Value extends readonly Item[]
      ? ConfigLine | readonly ConfigLine[]
      : ConfigLine
    : never;
};

type BuiltIn = typeof builtIn;

export type OptionsOf<Class extends keyof BuiltIn> = WrittenOptions<NonNullable<BuiltIn[Class]["options"]>>;

type BuiltInObject =
  | ({ readonly Class: "HTTPDispatcherClass" } & WrittenOptions<typeof DISPATCHER_OPTIONS>)
  | { [Class in keyof BuiltIn]: { readonly Class: Class } & OptionsOf<Class> }[keyof BuiltIn];

/** A config as an object, in the shape of a YAML one. `PluginClass` names the classes that plugins add. */
export interface Config<PluginClass extends string = string> {
  readonly libraries?: Readonly<Record<string, { readonly Path: string }>>;
  readonly classes?: Readonly<Record<string, { readonly Library: string; readonly Export?: string }>>;
  readonly objects: Readonly<Record<string, BuiltInObject | ({ readonly Class: PluginClass } & ConfigOptions)>>;
}
