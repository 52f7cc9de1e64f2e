// The built-in classes. This module is loaded as a plugin's is: each export `XClass` also gives a ready object `X`.

export { BasicAuthClass } from "./basic-auth/index.js";
export { ActionClass, DebugClass, ReturnCodeClass, StatusCodeClass } from "./control.js";
export { DirectoryIndexClass, DirectoryListingClass } from "./directories.js";
export { ExpressionLoggerClass } from "./expression-logger.js";
export { FlexibleHandlerClass } from "./flexible.js";
export { PathMapperClass } from "./path-mapper.js";
export { ProxyClass } from "./proxy/index.js";
export { RedirectClass } from "./redirect.js";
export { RefuseFileByMaskClass } from "./refuse-file.js";
export { SendPi3ExpressionClass } from "./send-expression.js";
export { MIMETypeByExtensionClass, SendFileClass } from "./send-file.js";
export { VirtualHostByNameClass, VirtualHostClass } from "./virtual-hosts.js";
export { XSLTClass } from "./xslt/index.js";
