export { ConfigError } from "./config/errors.js";
export type { Line, Option, ReadContext, Values } from "./config/option.js";
export type { AccessOptions } from "./engine/api/access.js";
export type { TransformResult } from "./engine/api/result.js";
export { type ParseOptions, parseXml, type Source } from "./engine/api/source.js";
export {
  type CompileOptions,
  compileStylesheet,
  type Parameter,
  type Stylesheet,
  type TransformOptions,
} from "./engine/api/stylesheet.js";
export {
  LimitError,
  type Message,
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
export type { TracePoint, Tracer } from "./engine/extensions/diagnostics/tracer.js";
export { extensionFromObject } from "./engine/extensions/methods.js";
export type { XmlDocument, XmlNode } from "./engine/xml/tree.js";
export { stringValue } from "./engine/xml/tree.js";
export type { NodeSet, Value } from "./engine/xpath/values.js";

export type { Expression } from "./expressions/expression.js";
export {
  defineHandler,
  type ExpressionFunctions,
  type Handler,
  type HandlerClass,
  type LoadContext,
  type Phase,
  type Reference,
  type Result,
  type Setup,
} from "./handlers/core/contract.js";
export { HttpError } from "./handlers/core/http-error.js";
export { option } from "./handlers/core/options.js";
export type { Database } from "./handlers/core/pi3-database.js";
export type { Request } from "./handlers/core/request.js";
export { createHandler, type SiteHandler } from "./server/koa/handler.js";
export { createMiddleware, type MiddlewareOptions, type SiteMiddleware } from "./server/koa/middleware.js";
export { type XsltMiddleware, type XsltMiddlewareOptions, xslt } from "./server/koa/xslt.js";
export type { Config } from "./server/load/config-types.js";
export { createServer, type Server, type ServerOptions } from "./server/server.js";
