import { XSLT_NAMESPACE } from "../xml/names.js";
import type { Extension, ExtensionElement } from "./contract.js";
import { documentElement, redirectElements } from "./effects/documents.js";
import { response } from "./effects/response.js";
import { secrets } from "./effects/secrets.js";
import { session } from "./effects/session.js";
import { upload } from "./effects/upload.js";
import { common, nodeSet } from "./exslt/common.js";
import { crypto } from "./exslt/crypto.js";
import { dates } from "./exslt/dates/functions.js";
import { dynamic } from "./exslt/dynamic.js";
import { math } from "./exslt/math.js";
import { regularExpressions } from "./exslt/regular-expressions.js";
import { sets } from "./exslt/sets.js";
import { strings } from "./exslt/strings.js";
import { PathFinder } from "./node-path.js";
import { saxonFunctions } from "./saxon/library.js";
import { under, xalanClass } from "./spelling.js";
import { sqlExtensions } from "./sql/index.js";
import { xalanFunctions } from "./xalan.js";

const debug: ExtensionElement = {
  pure: true,
  run: (context) => context.warn(`debug: the current node is ${new PathFinder().pathOf(context.node)}`),
};

const SAXON_CLASS = "net.sf.saxon.functions.Extensions";

/** The extensions whose impure calls hold up their thread. A server makes those calls only on worker threads. */
export const blockingExtensions: readonly Extension[] = [...sqlExtensions, secrets, upload];

/** The extensions that every stylesheet may use, one for each namespace. */
export const builtInExtensions: readonly Extension[] = [
  common,
  strings,
  math,
  sets,
  dates,
  dynamic,
  crypto,
  regularExpressions,
  response,
  session,
  { namespace: XSLT_NAMESPACE, elements: { document: documentElement } },
  { namespace: "http://xmlsoft.org/XSLT/namespace", functions: { "node-set": nodeSet }, elements: { debug } },
  {
    namespace: "http://www.jclark.com/xt",
    functions: { "node-set": nodeSet },
    elements: { document: documentElement },
  },
  { namespace: "http://icl.com/saxon", functions: saxonFunctions("6"), elements: { output: documentElement } },
  ...under(["http://saxon.sf.net/", `http://saxon.sf.net/${SAXON_CLASS}`, `java:${SAXON_CLASS}`], {
    functions: saxonFunctions("later"),
  }),
  ...under(["http://xml.apache.org/xalan", "http://xml.apache.org/xslt", ...xalanClass("lib.Extensions")], {
    functions: xalanFunctions,
  }),
  ...under(
    ["http://xml.apache.org/xalan/redirect", ...xalanClass("xslt.extensions.Redirect"), ...xalanClass("lib.Redirect")],
    { elements: redirectElements },
  ),
  ...blockingExtensions,
];
