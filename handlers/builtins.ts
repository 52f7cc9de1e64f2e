// The built-in classes. This module is loaded as a plugin's is: each export `XClass` also gives a ready object `X`.
export { ProxyClass } from "./proxy/index.js";
export { SendPi3ExpressionClass } from "./send-expression.js";
