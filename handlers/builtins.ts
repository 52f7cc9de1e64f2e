// The built-in classes. This module is loaded as a plugin's is: each export `XClass` also gives a ready object `X`.

export { BasicAuthClass } from "./basic-auth/index.js";
export { ProxyClass } from "./proxy/index.js";
export { CleanURLsClass } from "./standard/clean-urls.js";
export { ActionClass, DebugClass, ReturnCodeClass, StatusCodeClass } from "./standard/control.js";
export { DirectoryIndexClass, DirectoryListingClass } from "./standard/directories.js";
export { ExpressionLoggerClass } from "./standard/expression-logger.js";
export { FlexibleHandlerClass } from "./standard/flexible.js";
export { PathMapperClass } from "./standard/path-mapper.js";
export { RedirectClass } from "./standard/redirect.js";
export { RefuseFileByMaskClass } from "./standard/refuse-file.js";
export { ResponseHeaderClass } from "./standard/response-header.js";
export { SendPi3ExpressionClass } from "./standard/send-expression.js";
export { MIMETypeByExtensionClass, SendFileClass } from "./standard/send-file.js";
export { VirtualHostByNameClass, VirtualHostClass } from "./standard/virtual-hosts.js";
export { XSLTClass } from "./xslt/index.js";
