import { XmlError } from "../../errors.js";
import { isName, NAME_TOKEN } from "../characters.js";
import type { AttributeDeclaration, AttributeList, Declaration, Dtd, ElementDeclaration } from "./model.js";

const IS_TOKEN = new RegExp(`^${NAME_TOKEN}$`, "u");
const isToken = (text: string) => IS_TOKEN.test(text);

export function invalid(reason: string, { source, offset }: Declaration): never {
  throw new XmlError(reason, source.locate(offset));
}

/** A list for a message, cut short if it is long. */
export function listed(items: readonly string[]): string {
  if (items.length > 8) return `${items.slice(0, 8).join(", ")} or ${items.length - 8} more`;
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} or ${items.at(-1)}` : items.join("");
}

/** What a value must be and is not, or undefined if it fits its attribute's type. */
export function unmetType(
  { type, choices }: AttributeDeclaration,
  value: string,
  allowed: ReadonlySet<string> = new Set(choices),
): string | undefined {
  if (type === "CDATA") return undefined;
  if (choices.length > 0) return allowed.has(value) ? undefined : listed(choices.map((choice) => `"${choice}"`));
  const [fits, noun] = type.startsWith("NMTOKEN") ? [isToken, "name token"] : [isName, "name"];
  if (!type.endsWith("S")) return fits(value) ? undefined : `a ${noun}`;
  return value.split(" ").every(fits) ? undefined : `a list of ${noun}s`;
}

function refuseRepeats(names: readonly string[], declaration: Declaration): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) invalid(`"${name}" is listed twice`, declaration);
    seen.add(name);
  }
}

function byName<Named extends Declaration & { name: string }>(declarations: readonly Named[], kind: string) {
  const table = new Map<string, Named>();
  for (const declaration of declarations) {
    if (table.has(declaration.name)) invalid(`the ${kind} "${declaration.name}" is declared twice`, declaration);
    table.set(declaration.name, declaration);
  }
  return table;
}

function checkAttributes(
  list: AttributeList,
  element: ElementDeclaration | undefined,
  notations: ReadonlyMap<string, unknown>,
) {
  const types = new Set<string>();
  for (const [name, declaration] of list.byName) {
    const { type, choices, defaultValue } = declaration;
    if ((type === "ID" || type === "NOTATION") && types.has(type))
      invalid(`"${name}" is its element's second ${type} attribute`, declaration);
    types.add(type);
    refuseRepeats(choices, declaration);
    if (type === "ID" && defaultValue !== undefined)
      invalid(`the ID attribute "${name}" cannot have a default`, declaration);
    const expected = defaultValue === undefined ? undefined : unmetType(declaration, defaultValue);
    if (expected !== undefined) invalid(`the default of "${name}" must be ${expected}`, declaration);
    if (type !== "NOTATION") continue;
    if (element?.content.kind === "EMPTY") invalid("an EMPTY element cannot have a NOTATION attribute", declaration);
    const unknown = choices.find((choice) => !notations.has(choice));
    if (unknown !== undefined) invalid(`the notation "${unknown}" is not declared`, declaration);
  }
}

/** Checks the validity constraints on the DTD itself, and gives its element declarations by name. */
export function checkDeclarations(dtd: Dtd): Map<string, ElementDeclaration> {
  const elements = byName(dtd.elements, "element");
  const notations = byName(dtd.notations, "notation");
  for (const element of dtd.elements) {
    if (element.content.kind === "mixed") refuseRepeats(element.content.names, element);
  }
  for (const entity of dtd.entities.values()) {
    if (entity.notation !== undefined && !notations.has(entity.notation))
      invalid(`the notation "${entity.notation}" is not declared`, entity);
  }
  for (const [name, list] of dtd.attributeLists) checkAttributes(list, elements.get(name), notations);
  return elements;
}
