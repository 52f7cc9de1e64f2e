import * as builtIn from "../../dist/handlers/builtins.js";
import { DISPATCHER_CLASS, DISPATCHER_HELP, DISPATCHER_OPTIONS } from "../../dist/server/load/dispatcher-options.js";

/** Every built-in class as `[name, definition]`, the dispatcher first. */
export const CLASSES = [
  [DISPATCHER_CLASS, { help: DISPATCHER_HELP, options: DISPATCHER_OPTIONS, phases: [] }],
  ...Object.entries(builtIn),
];
