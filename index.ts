export {
  LimitError,
  PixslError,
  ResourceError,
  StylesheetError,
  TerminationError,
  TransformError,
  XmlError,
} from "./engine/errors.js";
export type {
  CallContext,
  ElementContext,
  Extension,
  ExtensionElement,
  ExtensionFunction,
} from "./engine/extensions/contract.js";
export { defineFunction } from "./engine/extensions/define.js";
export { type ProfileEntry, Profiler } from "./engine/extensions/diagnostics/profiler.js";
export { extensionFromObject } from "./engine/extensions/methods.js";
export { stringValue } from "./engine/xml/tree.js";
