import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import { displayPath } from "../../../engine/errors.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import { fileOf } from "../../../engine/resources/uri.js";
import type { Request } from "../../core/request.js";
import type { AccessRules } from "../access/rules.js";
import type { XsltOptions } from "../options.js";
import { isNavigation, refusesHtml, wantsPage } from "../source/audience.js";
import { explain } from "../source/explain.js";
import type { Requested } from "../source/find.js";
import type { Choice, Chooser } from "./choose.js";
import type { NamedStylesheet } from "./path.js";

/** The stylesheet of each stage, or the reason why the document is sent as it is. */
type Decision =
  { readonly stylesheets: readonly Choice[] } | { readonly stylesheets?: undefined; readonly reason: string };

interface Deciders {
  readonly options: XsltOptions;
  readonly rules: AccessRules;
  readonly chooser: Chooser;
}

function describe(decision: Decision): string {
  if (decision.stylesheets === undefined) return `none (${decision.reason})`;
  return decision.stylesheets.map(({ uri, why }) => `${displayPath(fileOf(uri))} (${why})`).join(", ");
}

function decisionFor(request: Request, requested: Requested, { options, rules, chooser }: Deciders): Decision {
  const { source, prolog, access, isPosted } = requested;
  if (access.resolver.isUpload(source.uri)) return { reason: "a read-only file under AllowWrite is an upload" };
  // A path that the request has built counts only if this visitor may make the page read it.
  const exists = ({ uri, folder }: NamedStylesheet) => {
    const { resolver } = rules.withFolders(access, folder ? [folder] : []);
    const leads = folder ? [pathToFileURL(folder + sep).href] : uri.startsWith("http") ? [uri] : [];
    return access.resolver.visitorMayRead(uri, leads) && resolver.exists(uri);
  };
  const first: Choice | undefined =
    isPosted && prolog.root?.isStylesheet
      ? { uri: source.uri, why: "the POST is to this stylesheet" }
      : chooser.first(request, source, prolog, exists);
  if (first === undefined) {
    return { reason: "no Stylesheet line holds, and there is no DefaultStylesheet or xml-stylesheet instruction" };
  }
  const { Audience } = options;
  if (
    !isPosted &&
    Audience !== "all" &&
    !(Audience === "auto" ? wantsPage(request, prolog.root, prolog.uri) : isNavigation(request))
  ) {
    return { reason: `Audience ${Audience}, and this is not a browser opening a page` };
  }
  if (Audience === "auto" && !isPosted && !first.isAskedFor && refusesHtml(request)) {
    return { reason: "Audience auto, and the client does not accept HTML" };
  }
  return { stylesheets: options.Then.length === 0 ? [first] : [first, ...chooser.later(request, exists)] };
}

/** The stylesheet of each stage. Undefined if the document is to be sent as it is. */
export async function stylesheetsFor(request: Request, requested: Requested, deciders: Deciders) {
  const decision = await whenDownloaded(() => decisionFor(request, requested, deciders));
  explain(request, () => describe(decision));
  return decision.stylesheets;
}
