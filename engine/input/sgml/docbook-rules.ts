/** What a DocBook SGML document leaves to its DTD: which elements are empty, and where end tags are implied. */

const words = (text: string) => new Set(text.split(/\s+/));

export const EMPTY_ELEMENTS = words(`anchor area audiodata beginpage biblioref co col colspec coref footnoteref graphic
  imagedata inlinegraphic sbr spanspec textdata varargs videodata void xref`);

/** Attributes whose values are keywords, which SGML reads in any case. */
export const KEYWORD_ATTRIBUTES = words(`align choice class continuation frame inheritnum moreinfo
  numeration orient performance rep revisionflag significance spacing valign`);

export const REFERENCE_ATTRIBUTES = words("arearefs endterm linkend linkends otherterm startref zone");

/** The keywords that may stand without their attribute's name, as in `<orderedlist loweralpha>`. */
export const BARE_KEYWORDS = new Map(
  Object.entries({
    spacing: "compact normal",
    numeration: "arabic loweralpha upperalpha lowerroman upperroman",
    continuation: "continues restarts",
    choice: "opt req plain",
    rep: "repeat norepeat",
    align: "left right center justify",
    valign: "top middle bottom",
    performance: "optional required",
  }).flatMap(([name, keywords]) => [...words(keywords)].map((keyword) => [keyword, name])),
);

const COMPONENTS = "chapter appendix preface article partintro";

/** The only parents of some elements. Their start tag ends all that is open inside the nearest such parent. */
const PARENTS = new Map(
  Object.entries({
    book: "set",
    part: "book",
    "chapter preface reference article": "book part",
    appendix: "book part article",
    "glossary bibliography index": `book part ${COMPONENTS} section sect1 sect2 sect3 sect4 sect5 glossary`,
    "colophon dedication": "book",
    sect1: COMPONENTS,
    sect2: "sect1",
    sect3: "sect2",
    sect4: "sect3",
    sect5: "sect4",
    "section simplesect": `${COMPONENTS} section sect1 sect2 sect3 sect4 sect5`,
    refentry: `${COMPONENTS} part reference section sect1 sect2 sect3 sect4 sect5`,
    "refmeta refnamediv refsynopsisdiv refsect1": "refentry",
    refsect2: "refsect1 refsynopsisdiv",
    refsect3: "refsect2",
    refsection: "refentry refsection",
    "listitem term": "itemizedlist orderedlist varlistentry",
    varlistentry: "variablelist",
    member: "simplelist",
    seglistitem: "segmentedlist",
    seg: "seglistitem",
    callout: "calloutlist",
    step: "procedure substeps stepalternatives",
    substeps: "step",
    tgroup: "table informaltable",
    "thead tbody tfoot": "tgroup entrytbl table informaltable",
    row: "thead tbody tfoot",
    entry: "row",
    glossdiv: "glossary",
    glossentry: "glossary glossdiv glosslist",
    "glossdef glosssee": "glossentry",
    bibliodiv: "bibliography",
    "biblioentry bibliomixed": "bibliography bibliodiv bibliolist",
    qandadiv: "qandaset qandadiv",
    qandaentry: "qandaset qandadiv",
    "question answer": "qandaentry",
    revision: "revhistory",
    "imageobject textobject videoobject audioobject": `mediaobject inlinemediaobject mediaobjectco imageobjectco
      table informaltable programlisting screen literallayout synopsis`,
  }).flatMap(([children, parents]) => [...words(children)].map((child) => [child, words(parents)])),
);

const PARAGRAPHS = words("para simpara formalpara");

/** Elements that hold a line of text, and never one of their own kind. */
const FIELDS = words(`title subtitle titleabbrev term simpara bridgehead attribution honorific firstname surname
  othername lineage orgname orgdiv jobtitle street city state postcode country phone fax year holder date pubdate
  edition releaseinfo publishername isbn revnumber revremark authorinitials keyword primary secondary tertiary see
  seealso refentrytitle manvolnum refmiscinfo refname refpurpose segtitle glossterm programlisting screen synopsis
  literallayout`);

/** Elements that cannot stand in a line of text, or hardly ever do. */
const BLOCKS = words(`para formalpara itemizedlist orderedlist variablelist segmentedlist calloutlist glosslist
  procedure qandaset note tip warning caution important blockquote epigraph sidebar example informalexample figure
  informalfigure table informaltable equation informalequation mediaobject graphic screenshot cmdsynopsis
  funcsynopsis abstract legalnotice author authorgroup editor affiliation address copyright publisher revhistory
  keywordset bookinfo articleinfo artheader chapterinfo`);

/** The elements that are open, outermost first. */
export interface OpenElements {
  readonly names: readonly string[];
  /** Whether the text goes on to end the innermost one with a tag. */
  endsExplicitly(): boolean;
}

/** Whether a start tag implies the end of the innermost open element. */
export function impliesEnd(name: string, open: OpenElements): boolean {
  const innermost = open.names.at(-1);
  if (innermost === undefined) return false;
  const parents = PARENTS.get(name);
  if (parents !== undefined) return !parents.has(innermost) && open.names.some((outer) => parents.has(outer));
  if (innermost === "para") return PARAGRAPHS.has(name);
  // A glossary term is a field in an entry, but elsewhere it stands in running text.
  const ends = BLOCKS.has(name) || (FIELDS.has(name) && name !== "glossterm");
  return ends && FIELDS.has(innermost) && !open.endsExplicitly();
}
