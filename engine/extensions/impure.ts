import type { Extension, ExtensionElement, ExtensionFunction } from "./contract.js";

function mapValues<From, To>(record: Readonly<Record<string, From>> | undefined, convert: (value: From) => To) {
  return Object.fromEntries(Object.entries(record ?? {}).map(([name, value]) => [name, convert(value)]));
}

/** The same extension, but `before` is called ahead of each of its functions and elements that is not pure. */
export function beforeImpureCalls({ namespace, functions, elements }: Extension, before: () => void): Extension {
  const watchFunction = (original: ExtensionFunction): ExtensionFunction => ({
    ...original,
    call(...args) {
      before();
      return original.call(...args);
    },
  });
  const watchElement = (original: ExtensionElement): ExtensionElement => ({
    ...original,
    run(context) {
      before();
      original.run(context);
    },
  });
  return {
    namespace,
    functions: mapValues(functions, (overloads) =>
      [overloads].flat().map((one) => (one.pure ? one : watchFunction(one))),
    ),
    elements: mapValues(elements, (one) => (one.pure ? one : watchElement(one))),
  };
}
