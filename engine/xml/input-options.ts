/** How a document is read. Plain data, so that it can key a cache and pass to a worker thread. */
export interface InputOptions {
  /** The syntax of the input. Default "xml". "docbook" is DocBook SGML; "json" gives the XML of json-to-xml. */
  readonly format?: "xml" | "html" | "docbook" | "json";
  /** Overrides the encoding that the input declares. */
  readonly encoding?: string;
  /** Take the label of XML as a browser does, which is not always at its word. */
  readonly browserLabels?: boolean;
  /** Read the external DTD subset. Default true. */
  readonly loadDtd?: boolean;
  /** Check the document against its DTD. */
  readonly validate?: boolean;
  /** Let `id()` find the attributes that the DTD declares as IDs. Default true. */
  readonly detectIds?: boolean;
  /** Add the attributes for which the DTD has a default. Default true. */
  readonly defaultAttributes?: boolean;
  /** Replace `xi:include` elements by what they name. */
  readonly xinclude?: boolean;
  /** Paths or URIs of XML and SGML catalogs. */
  readonly catalogs?: readonly string[];
  /** The path or URI of a DTD whose entities every document may use. */
  readonly entities?: string;
  /** The input came from a client: no DTD, external entity or XInclude is loaded for it. */
  readonly untrusted?: boolean;
}
