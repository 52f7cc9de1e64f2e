import { resolveUri } from "../../resources/uri.js";
import type { TagName } from "../scanner/tag-names.js";
import type { SourceText } from "../source-text.js";

export interface ExternalId {
  readonly publicId?: string;
  readonly systemId?: string;
  /** The URI of the text in which it is written. */
  readonly base: string;
}

export interface Declaration {
  readonly source: SourceText;
  readonly offset: number;
}

export interface Entity extends Declaration {
  /** As it is referred to: `&name;` or `%name;`. */
  readonly reference: string;
  /** The replacement text, or where to get it. */
  readonly content: string | ExternalId;
  /** Set for an unparsed entity. */
  readonly notation?: string;
}

export type AttributeType =
  "CDATA" | "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" | "NOTATION" | "enumeration";

export interface AttributeDeclaration extends Declaration {
  readonly name: TagName;
  readonly type: AttributeType;
  /** The values of an enumeration or a notation attribute. */
  readonly choices: readonly string[];
  readonly presence: "required" | "fixed" | "optional";
  readonly defaultValue: string | undefined;
}

/** The attributes that one element type has declared. */
export class AttributeList {
  readonly byName = new Map<string, AttributeDeclaration>();
  readonly defaults: { readonly declaration: AttributeDeclaration; readonly value: string }[] = [];
  readonly required: AttributeDeclaration[] = [];

  /** An attribute that is not declared counts as text. */
  typeOf(name: string): AttributeType {
    return this.byName.get(name)?.type ?? "CDATA";
  }

  /** The first declaration of a name is binding. */
  add(declaration: AttributeDeclaration): void {
    const { name, defaultValue: value, presence } = declaration;
    if (this.byName.has(name.text)) return;
    this.byName.set(name.text, declaration);
    if (value !== undefined) this.defaults.push({ declaration, value });
    if (presence === "required") this.required.push(declaration);
  }
}

/** A part of a content model: an element name or a group, with `?`, `*`, `+` or nothing after it. */
export interface Particle {
  readonly term: string | { readonly separator: string; readonly members: readonly Particle[] };
  readonly repeat: string;
}

export type ContentSpec =
  | { readonly kind: "EMPTY" | "ANY" }
  | { readonly kind: "mixed"; readonly names: readonly string[] }
  | { readonly kind: "children"; readonly particle: Particle };

export interface ElementDeclaration extends Declaration {
  readonly name: string;
  readonly content: ContentSpec;
}

export interface NotationDeclaration extends Declaration {
  readonly name: string;
}

/** What a document's DOCTYPE declares. */
export class Dtd {
  /** The root element that the DOCTYPE names. Undefined with no DOCTYPE. */
  rootName: string | undefined = undefined;
  readonly entities = new Map<string, Entity>();
  readonly parameterEntities = new Map<string, Entity>();
  readonly attributeLists = new Map<string, AttributeList>();
  /** In order and with any repeats, which only validation minds. */
  readonly elements: ElementDeclaration[] = [];
  readonly notations: NotationDeclaration[] = [];
  /** It has an external subset or uses a parameter entity, so an undeclared entity is not fatal (XML 4.1). */
  hasIndirectParts = false;
  /** It names a public DTD or entity set that was not read, and HTML's entities stand in for those. */
  usesHtmlEntities = false;

  /** The first declaration of an entity is binding. */
  declareEntity(
    place: Declaration,
    mark: "%" | "&",
    name: string,
    content: Entity["content"],
    notation?: string,
  ): void {
    const table = mark === "%" ? this.parameterEntities : this.entities;
    const { source, offset } = place;
    if (!table.has(name)) table.set(name, { source, offset, reference: `${mark}${name};`, content, notation });
  }
}

/** The absolute URIs of the unparsed entities, by name. */
export function unparsedEntitiesOf({ entities }: Dtd): Map<string, string> | null {
  let uris: Map<string, string> | null = null;
  for (const [name, { content, notation }] of entities) {
    if (notation === undefined || typeof content === "string") continue;
    const { systemId = "", base } = content;
    uris ??= new Map();
    uris.set(name, base === "" ? systemId : (resolveUri(systemId, base) ?? systemId));
  }
  return uris;
}

/** The value of an attribute of any type but CDATA (XML 3.3.3). */
export function collapseSpaces(value: string): string {
  return value.includes(" ") ? value.replace(/ +/g, " ").replace(/^ | $/g, "") : value;
}
