import { ResourceError } from "../../../engine/errors.js";
import type { CallContext, Extension } from "../../../engine/extensions/contract.js";
import { contextual } from "../../../engine/extensions/define.js";
import { NewNodes } from "../../../engine/extensions/new-nodes.js";
import { replaceForbidden } from "../../../engine/xml/characters.js";
import { attributeName, elementName } from "../../../engine/xml/names.js";
import { compileMask } from "../../../expressions/mask.js";
import { type ListedFile, SiteResolver } from "./site-resolver.js";

/** No file has a longer name, and a mask takes memory by the square of its length. */
const MAX_MASK_LENGTH = 1024;

function filesIn(context: CallContext, folder: string, mask: string): ListedFile[] {
  const { resolver } = context.run.environment;
  if (!(resolver instanceof SiteResolver) || mask.length > MAX_MASK_LENGTH) return [];
  try {
    return resolver.list(folder, context.baseUri, compileMask(mask));
  } catch (error) {
    if (!(error instanceof ResourceError)) throw error;
    context.warn(`site:list() gives nothing (${error.message})`);
    return [];
  }
}

/** It counts as pure, because the resolver records the folder, the files and what the visitor may GET. */
const list = contextual(["string", "string?"], "nodes", (context, folder, mask = "*") => {
  const tree = new NewNodes(context.run);
  const nodes = filesIn(context, folder, mask).map(({ name, href, size, modified }) => {
    const file = tree.start(elementName("file"));
    const time = new Date(modified).toISOString().replace(/\.\d+/, "");
    for (const [key, value] of Object.entries({ name: replaceForbidden(name), href, size, modified: time })) {
      tree.attribute(attributeName(key), String(value));
    }
    tree.end();
    return file;
  });
  tree.finish();
  return nodes;
});

/** What a stylesheet can ask about the site that it runs in. */
export const siteExtension: Extension = { namespace: "urn:pixsl:site", functions: { list } };
