// The elements and attributes of XSLT 1.0, and the names that later versions add.
import { quirks } from "../../compatibility.js";
import { words } from "./reading.js";

const AT_TOP_LEVEL = "at the top level";
const IN_TEMPLATE = "in a template";

interface ElementRules {
  /** Where the element belongs, in words for an error message. */
  readonly place: string;
  readonly attributes: ReadonlySet<string>;
}

function elements(place: string, attributes: Record<string, string>): [string, ElementRules][] {
  return Object.entries(attributes).map(([local, names]) => [local, { place, attributes: new Set(words(names)) }]);
}

const STYLESHEET_ATTRIBUTES = "id version extension-element-prefixes exclude-result-prefixes";

export const XSLT_ELEMENTS: ReadonlyMap<string, ElementRules> = new Map([
  ...elements("around a whole stylesheet", { stylesheet: STYLESHEET_ATTRIBUTES, transform: STYLESHEET_ATTRIBUTES }),
  ...elements(AT_TOP_LEVEL, {
    "attribute-set": "name use-attribute-sets",
    "decimal-format": `name decimal-separator grouping-separator infinity minus-sign NaN percent per-mille zero-digit
      digit pattern-separator`,
    import: "href",
    include: "href",
    key: "name match use",
    "namespace-alias": "stylesheet-prefix result-prefix",
    output: `method version encoding omit-xml-declaration standalone doctype-public doctype-system
      cdata-section-elements indent media-type`,
    "preserve-space": "elements",
    "strip-space": "elements",
    template: "match name priority mode",
  }),
  ...elements(IN_TEMPLATE, {
    "apply-imports": "",
    "apply-templates": "select mode",
    attribute: "name namespace",
    "call-template": "name",
    choose: "",
    comment: "",
    copy: "use-attribute-sets",
    "copy-of": "select",
    element: "name namespace use-attribute-sets",
    fallback: "",
    "for-each": "select",
    if: "test",
    message: "terminate",
    number: "level count from value format lang letter-value grouping-separator grouping-size",
    "processing-instruction": "name",
    text: "disable-output-escaping",
    "value-of": "select disable-output-escaping",
    variable: "name select",
  }),
  ...elements("at the start of a template, or at the top level", { param: "name select" }),
  ...elements("in xsl:call-template or xsl:apply-templates", { "with-param": "name select" }),
  ...elements("in xsl:apply-templates, or at the start of xsl:for-each", {
    sort: "select lang data-type order case-order",
  }),
  ...elements("in xsl:choose", { when: "test", otherwise: "" }),
]);

/** The attributes in XSLT's namespace that a literal result element may have. */
export const LITERAL_ELEMENT_ATTRIBUTES: ReadonlySet<string> = new Set(
  words("version extension-element-prefixes exclude-result-prefixes use-attribute-sets"),
);

/** These are no instructions, but libxslt's `element-available()` says that they are. */
const AVAILABLE_IN_LIBXSLT = new Set(words("param with-param sort when otherwise decimal-format"));

export function isXsltInstruction(local: string): boolean {
  return XSLT_ELEMENTS.get(local)?.place === IN_TEMPLATE;
}

export function isXsltElementAvailable(local: string): boolean {
  return isXsltInstruction(local) || (quirks.enabled && AVAILABLE_IN_LIBXSLT.has(local));
}

/** Follows every message about a feature of a later version. */
export const USE_SAXON = "(for XSLT 2.0 and 3.0 use `Engine saxon` or `--engine saxon`)";

export const LATER_ELEMENTS: ReadonlySet<string> = new Set(
  words(`accumulator analyze-string assert break catch character-map context-item document evaluate for-each-group fork
    function global-context-item import-schema iterate map map-entry matching-substring merge mode namespace
    next-iteration next-match non-matching-substring on-empty on-non-empty perform-sort result-document sequence
    source-document try use-package where-populated`),
);

/** Attributes that later versions add to elements of XSLT 1.0, where they would change the result. */
export const LATER_ATTRIBUTES: ReadonlySet<string> = new Set(
  words(`allow-duplicate-names as build-tree byte-order-mark collation composite copy-accumulators copy-namespaces
    default-collation default-mode default-validation error-code escape-uri-attributes expand-text exponent-separator
    html-version include-content-type inherit-namespaces input-type-annotations item-separator json-node-output-method
    normalization-form ordinal parameter-document required separator stable start-at static streamable
    suppress-indentation tunnel type undeclare-prefixes use-character-maps use-when validation visibility
    xpath-default-namespace`),
);

/** Attributes of XSLT 1.0 that later versions allow on further elements, as `element/attribute`. */
export const LATER_USES: ReadonlySet<string> = new Set(
  words(`attribute/select comment/select copy/select message/select number/select processing-instruction/select
    output/name template/version template/exclude-result-prefixes`),
);

const LATER_FUNCTIONS: ReadonlySet<string> = new Set(
  words(`abs adjust-date-to-timezone adjust-dateTime-to-timezone adjust-time-to-timezone analyze-string apply
    available-environment-variables avg base-uri codepoint-equal codepoints-to-string collection compare contains-token
    copy-of current-date current-dateTime current-group current-grouping-key current-output-uri current-time data dateTime
    day-from-date day-from-dateTime days-from-duration deep-equal default-collation distinct-values doc doc-available
    document-uri element-with-id empty encode-for-uri ends-with environment-variable error escape-html-uri exactly-one
    exists filter fold-left fold-right for-each for-each-pair format-date format-dateTime format-integer format-time
    function-lookup has-children head hours-from-dateTime hours-from-duration hours-from-time idref implicit-timezone
    in-scope-prefixes index-of innermost insert-before iri-to-uri json-doc json-to-xml local-name-from-QName lower-case
    matches max min minutes-from-dateTime minutes-from-duration minutes-from-time month-from-date month-from-dateTime
    months-from-duration namespace-uri-for-prefix namespace-uri-from-QName nilled node-name normalize-unicode one-or-more
    outermost parse-ietf-date parse-json parse-xml parse-xml-fragment path prefix-from-QName QName
    random-number-generator regex-group remove replace resolve-QName resolve-uri reverse root round-half-to-even
    seconds-from-dateTime seconds-from-duration seconds-from-time serialize snapshot sort static-base-uri string-join
    string-to-codepoints subsequence tail timezone-from-date timezone-from-dateTime timezone-from-time tokenize trace
    transform type-available unordered unparsed-text unparsed-text-available unparsed-text-lines upper-case
    uri-collection xml-to-json year-from-date year-from-dateTime years-from-duration zero-or-one`),
);

/** The namespaces of `xs:date()`, `fn:replace()`, `map:get()` and the like. */
const LATER_NAMESPACE = /^\{http:\/\/www\.w3\.org\/(?:2001\/XMLSchema\}|2005\/(?:\d\d\/)?xpath-functions)/;

export function isLaterFunction(expandedName: string): boolean {
  return LATER_FUNCTIONS.has(expandedName) || LATER_NAMESPACE.test(expandedName);
}

export function unknownLaterFunction(written: string): string {
  return `unknown function ${written}() ${USE_SAXON}`;
}
