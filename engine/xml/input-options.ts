/** How a document is read. Plain data, so that it can key a cache and pass to a worker thread. */
export interface InputOptions {
  /** The syntax of the input. Default "xml". "docbook" is DocBook SGML; "json" gives the XML of json-to-xml. */
  readonly format?: "xml" | "html" | "docbook" | "json";
  /** Overrides the encoding that the input declares. */
  readonly encoding?: string;
  /** Decode XML as a browser does: ISO-8859-1 means windows-1252, for example. */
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
  /** Repair broken XML as feed readers do, with a warning each time. If it is false, errors mention the option. */
  readonly recover?: boolean;
  /** Lift the limits on nesting, the length of values and expansion. */
  readonly huge?: boolean;
  /** The input came from a client: nothing is loaded for it, and `recover` and `huge` do not apply. */
  readonly untrusted?: boolean;
}
