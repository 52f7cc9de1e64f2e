import type { Extension } from "./contract.js";

const camelCase = (name: string) => name.replace(/-(.)/g, (_hyphen, letter: string) => letter.toUpperCase());

/** `formatPrice` is `format-price`, and `toHTMLTable` is `to-html-table`. */
const hyphenated = (name: string) => name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "-").toLowerCase();

/** Adds `format-price` for `formatPrice` and the reverse, as Java's processors do. A given name stays as it is. */
export function inBothSpellings<Member>(members: Readonly<Record<string, Member>>): Record<string, Member> {
  const given = Object.entries(members);
  const respelt = given.map(([name, member]) => [name.includes("-") ? camelCase(name) : hyphenated(name), member]);
  return Object.fromEntries([...respelt, ...given]);
}

/** The same functions and elements in each of several namespaces. */
export function under(namespaces: string[], members: Omit<Extension, "namespace">): Extension[] {
  return namespaces.map((namespace) => ({ namespace, ...members }));
}

/** Xalan takes a Java class's name as a namespace, with or without a scheme. */
export const xalanClass = (name: string) => [`org.apache.xalan.${name}`, `xalan://org.apache.xalan.${name}`];
