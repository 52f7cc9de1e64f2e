import { isHtml } from "./markup.js";
import { documentFrom, fragmentOf } from "./results.js";
import { transform } from "./transform.js";

type Parameter = "Node" | "Document" | "DOMString";

function isOfType(value: unknown, type: Parameter): boolean {
  if (type === "DOMString") return true;
  try {
    // The getter refuses all but real nodes, and unlike `instanceof` it accepts those of other frames.
    const nodeType = Reflect.get(Node.prototype, "nodeType", value);
    return type === "Node" || nodeType === Node.DOCUMENT_NODE;
  } catch {
    return false;
  }
}

/** Throws the `TypeError` with which a browser refuses a call. Scripts catch it to try another way. */
function checkArguments(method: string, given: readonly unknown[], ...types: Parameter[]): void {
  const refusal = (reason: string) => new TypeError(`Failed to execute '${method}' on 'XSLTProcessor': ${reason}.`);
  if (given.length < types.length) {
    throw refusal(`${types.length} argument${types.length > 1 ? "s" : ""} required, but only ${given.length} present`);
  }
  const wrong = types.findIndex((type, index) => !isOfType(given[index], type));
  if (wrong >= 0) throw refusal(`parameter ${wrong + 1} is not of type '${types[wrong]}'`);
}

/** The DOM's `XSLTProcessor`. As in Chromium, a parameter's value becomes a string, and its namespace is ignored. */
export class XSLTProcessor {
  #stylesheet: Node | undefined;
  readonly #parameters = new Map<string, string>();

  importStylesheet(...args: [style: Node]): void {
    checkArguments("importStylesheet", args, "Node");
    [this.#stylesheet] = args;
  }

  transformToFragment(...args: [source: Node, output: Document]): DocumentFragment | null {
    checkArguments("transformToFragment", args, "Node", "Document");
    const [source, output] = args;
    const defaultMethod = isHtml(output) ? "html" : undefined;
    const result = this.#stylesheet && transform(this.#stylesheet, source, this.#parameters, defaultMethod);
    return result ? fragmentOf(result, output) : null;
  }

  transformToDocument(...args: [source: Node]): Document | null {
    checkArguments("transformToDocument", args, "Node");
    const result = this.#stylesheet && transform(this.#stylesheet, args[0], this.#parameters);
    return result ? documentFrom(result) : null;
  }

  setParameter(...args: [namespace: unknown, name: unknown, value: unknown]): void {
    checkArguments("setParameter", args, "DOMString", "DOMString", "DOMString");
    this.#parameters.set(`${args[1]}`, `${args[2]}`);
  }

  getParameter(...args: [namespace: unknown, name: unknown]): string | null {
    checkArguments("getParameter", args, "DOMString", "DOMString");
    return this.#parameters.get(`${args[1]}`) ?? null;
  }

  removeParameter(...args: [namespace: unknown, name: unknown]): void {
    checkArguments("removeParameter", args, "DOMString", "DOMString");
    this.#parameters.delete(`${args[1]}`);
  }

  clearParameters(): void {
    this.#parameters.clear();
  }

  reset(): void {
    this.#stylesheet = undefined;
    this.#parameters.clear();
  }

  get [Symbol.toStringTag](): string {
    return "XSLTProcessor";
  }
}

// Libraries wrap the methods that `for...in` finds, and the minifier would change the class's name.
for (const method of Object.getOwnPropertyNames(XSLTProcessor.prototype)) {
  Object.defineProperty(XSLTProcessor.prototype, method, { enumerable: method !== "constructor" });
}
Object.defineProperty(XSLTProcessor, "name", { value: "XSLTProcessor" });
