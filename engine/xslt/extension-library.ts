import type { Extension, ExtensionElement, ExtensionFunction } from "../extensions/contract.js";
import { expandedName } from "../xml/names.js";

export const FUNCTIONS_NAMESPACE = "http://exslt.org/functions";

function own<Member>(members: Readonly<Record<string, Member>> | undefined, name: string): Member | undefined {
  return members !== undefined && Object.hasOwn(members, name) ? members[name] : undefined;
}

/** The extensions that one stylesheet can use. Of two with one name, the earlier wins. */
export class ExtensionLibrary {
  private readonly extensions: readonly Extension[];

  constructor(extensions: readonly Extension[]) {
    this.extensions = extensions;
  }

  /** The functions with an expanded name, one for each range of arities. */
  functions(name: string): readonly ExtensionFunction[] {
    const local = name.slice(name.lastIndexOf("}") + 1);
    return this.extensions
      .filter(({ namespace }) => expandedName(namespace, local) === name)
      .flatMap(({ functions }) => own(functions, local) ?? []);
  }

  element(uri: string, local: string): ExtensionElement | undefined {
    for (const { namespace, elements } of this.extensions) {
      const element = namespace === uri ? own(elements, local) : undefined;
      if (element !== undefined) return element;
    }
    return undefined;
  }
}
