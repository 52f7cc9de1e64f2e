// `pixsl/browser`: a classic script that defines `XSLTProcessor` in a browser that has none.
import { XSLTProcessor } from "./processor.js";

if (typeof globalThis.XSLTProcessor === "undefined") {
  Object.defineProperty(globalThis, "XSLTProcessor", { value: XSLTProcessor, writable: true, configurable: true });
}

// The element that pixsl added takes itself out, so that the page's scripts find the DOM that its author wrote.
const element = globalThis.document?.currentScript;
if (element?.hasAttribute("data-pixsl")) element.remove();
