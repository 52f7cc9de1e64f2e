// Loaded by the page in which the cases run.

const xml = (text) => new DOMParser().parseFromString(text, "application/xml");

const sheet = (body, top = "") =>
  xml(`<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    ${top}<xsl:template match="/">${body}</xsl:template></xsl:stylesheet>`);

function importing(node) {
  const processor = new XSLTProcessor();
  processor.importStylesheet(node);
  return processor;
}

function fetched(path) {
  const request = new XMLHttpRequest();
  request.open("GET", path, false);
  request.send();
  return request.responseXML;
}

/** A result as one line of text that shows every node, its namespace and its white space. */
function describe(value) {
  if (Array.isArray(value)) return value.map(describe);
  if (value?.nodeType === undefined) return value === undefined ? "undefined" : value;
  const children = [...value.childNodes].map(describe).join("");
  if (value.nodeType === Node.DOCUMENT_NODE) return `${value.contentType} ${value.compatMode}: ${children}`;
  if (value.nodeType === Node.DOCUMENT_FRAGMENT_NODE) return `fragment: ${children}`;
  if (value.nodeType === Node.TEXT_NODE) return `[${value.data}]`;
  if (value.nodeType !== Node.ELEMENT_NODE) return new XMLSerializer().serializeToString(value);
  if (value.localName === "parsererror") return "<parsererror/>";
  const uri = value.namespaceURI === "http://www.w3.org/1999/xhtml" ? "" : `{${value.namespaceURI ?? ""}}`;
  const attributes = [...value.attributes].map(({ name, value }) => ` ${name}='${value}'`).join("");
  return `<${uri}${value.nodeName}${attributes}>${children}</>`;
}

const source = xml('<r n="1"><i>b</i><i>Z</i><i>ä</i><i>A</i><i>b</i><i>a</i><m>&lt;b>bold&lt;/b></m></r>');
const helpers = { xml, sheet, importing, fetched, source, processor: (...parts) => importing(sheet(...parts)) };

window.runCall = (call) => describe(call(helpers));

window.runStylesheet = (parts) => {
  const processor = helpers.processor(...parts);
  const fragments = [document, source].map((owner) => processor.transformToFragment(source, owner));
  return describe([processor.transformToDocument(source), ...fragments]);
};
