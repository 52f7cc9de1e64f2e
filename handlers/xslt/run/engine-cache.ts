import { unescape as percentDecode } from "node:querystring";
import type { DocumentLoader, Environment } from "../../../engine/environment.js";
import { PixslError, StylesheetError, XmlError } from "../../../engine/errors.js";
import type { Extension } from "../../../engine/extensions/contract.js";
import { loadDocument, parseDocument } from "../../../engine/input/parse.js";
import { ResourceCache } from "../../../engine/resources/resource-cache.js";
import { fileOf, splitFragment } from "../../../engine/resources/uri.js";
import { documentElement, weighDocument, type XmlDocument, type XmlNode } from "../../../engine/xml/tree.js";
import type { Program } from "../../../engine/xslt/api.js";
import { embeddedStylesheet, isStylesheetElement } from "../../../engine/xslt/embedded.js";
import { compileProgram } from "../../../engine/xslt/program.js";
import { compileSaxonProgram } from "../../../engine/xslt3/program.js";
import { isJsonType } from "../../shared/media-types.js";
import { siteExtension } from "../access/site-extension.js";
import type { EngineSettings, Source, StylesheetAddress } from "./job.js";

/** In bytes. */
interface CacheSizes {
  readonly programs: number;
  readonly documents: number;
}

function elementWithId(document: XmlDocument, id: string): XmlNode {
  const element = embeddedStylesheet(document, id);
  if (element !== undefined) return element;
  // A browser ignores the fragment of a stylesheet's own file.
  const top = documentElement(document);
  if (top && isStylesheetElement(top)) return document.root;
  const file = fileOf(document.source.uri);
  throw new StylesheetError([new PixslError(`no embedded stylesheet has the id "${id}"`, { file })]);
}

/** JSON is known by a name that ends in `.json`, or by the media type of a fetched resource that is not XML. */
const loadXmlOrJson: DocumentLoader = (uri, options, environment) => {
  const { resolver } = environment;
  const loadJson = () => loadDocument(uri, { format: "json" }, environment);
  if (/\.json(?:$|[?#])/.test(uri)) return loadJson();
  try {
    return loadDocument(uri, resolver.isUpload(uri) ? { ...options, untrusted: true } : options, environment);
  } catch (error) {
    if (!(error instanceof XmlError) || uri.startsWith("file:")) throw error;
    if (isJsonType(resolver.read(uri, "document").mediaType ?? "")) return loadJson();
    throw error;
  }
};

/** One thread's compiled stylesheets and parsed documents. Each has its own size, so neither displaces the other. */
export class EngineCache {
  private readonly programs: ResourceCache<Program>;
  private readonly documents: ResourceCache<XmlDocument>;

  constructor(
    sizes: CacheSizes,
    private readonly extensions: readonly Extension[],
  ) {
    this.programs = new ResourceCache(sizes.programs, ({ weight }) => weight);
    this.documents = new ResourceCache(sizes.documents, weighDocument);
  }

  /** In bytes. */
  get size(): number {
    return this.programs.size + this.documents.size;
  }

  /** Documents go first. The stylesheet that was used last always stays, or it would be compiled for each request. */
  trimTo(bytes: number): void {
    this.programs.trimTo(bytes, 1);
    this.documents.trimTo(bytes - this.programs.size, 0);
  }

  source({ uri, content, json }: Source, settings: EngineSettings, environment: Environment): XmlDocument {
    const options = json ? { format: "json" as const } : settings.inputs.source;
    const key = `${settings.key} ${json} ${content?.digest} ${uri}`;
    const parse = () =>
      content
        ? parseDocument({ uri, ...content }, options, environment)
        : loadDocument(uri, options, environment, "source");
    return content?.noStore ? parse() : this.documents.obtain(key, environment.resolver, parse);
  }

  /** What `document()` reads with. */
  readonly loadDocument: DocumentLoader = (uri, options, environment) =>
    this.documents.obtain(JSON.stringify(options) + uri, environment.resolver, () =>
      loadXmlOrJson(uri, options, environment),
    );

  program({ uri, within }: StylesheetAddress, settings: EngineSettings, environment: Environment): Program {
    return this.programs.obtain(`${settings.key} ${within?.content?.digest} ${uri}`, environment.resolver, () => {
      const input = settings.inputs.stylesheet;
      const [address, id] = splitFragment(uri);
      const document = within
        ? this.source(within, settings, environment)
        : loadDocument(address, input, environment, "stylesheet");
      const compile = settings.engine === "saxon" ? compileSaxonProgram : compileProgram;
      const top = id ? elementWithId(document, percentDecode(id)) : document.root;
      const compatibility = settings.asBrowser ? "browser" : undefined;
      return compile(top, environment, { input, extensions: [...this.extensions, siteExtension], compatibility });
    });
  }
}
