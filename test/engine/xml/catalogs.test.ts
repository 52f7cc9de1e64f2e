import { delimiter } from "node:path";
import { describe, expect, it } from "vitest";
import { environmentCatalogs } from "../../../engine/xml/catalog/catalogs.js";
import { parseFiles } from "../../support/xml.js";

const xmlCatalog = (entries) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;
const PUBLIC_ENTRY = '<public publicId="-//Shop//DTD A//EN" uri="dtd/a.dtd"/>';

function readWith(catalog, options) {
  const files = {
    "a.xml": '<!DOCTYPE a PUBLIC "-//Shop//DTD  A//EN" "http://shop.invalid/v1/a.dtd"><a>&e;</a>',
    "dtd/a.dtd": '<!ENTITY e "found">',
    catalog,
    next: xmlCatalog(PUBLIC_ENTRY),
  };
  return parseFiles(files, { catalogs: ["catalog"], ...options });
}

describe("catalogs", () => {
  it.each([
    PUBLIC_ENTRY,
    '<system systemId="http://shop.invalid/v1/a.dtd" uri="dtd/a.dtd"/><public publicId="-//Shop//DTD A//EN" uri="no"/>',
    '<rewriteSystem systemIdStartString="http://" rewritePrefix="no/"/><rewriteSystem systemIdStartString="http://shop.invalid/v1/" rewritePrefix="dtd/"/>',
    '<group xml:base="dtd/"><systemSuffix systemIdSuffix="/a.dtd" uri="a.dtd"/></group>',
    '<uri name="http://shop.invalid/v1/a.dtd" uri="dtd/a.dtd"/>',
    '<delegatePublic publicIdStartString="-//Shop" catalog="next"/>',
    '<nextCatalog catalog="catalog"/><nextCatalog catalog="next"/>',
  ])("finds a DTD through %s", (entries) => {
    expect(readWith(xmlCatalog(entries))).toMatchObject({ markup: "<a>found</a>", warnings: [] });
  });

  it.each([
    '-- a "comment" --\nOVERRIDE YES\nDOCTYPE a no.dtd\npublic "-//Shop//DTD A//EN" dtd/a.dtd',
    'BASE "dtd/" SYSTEM "http://shop.invalid/v1/a.dtd" "a.dtd"',
    'CATALOG "next"',
  ])("finds a DTD through the SGML catalog %j", (text) => {
    expect(readWith(text)).toMatchObject({ markup: "<a>found</a>", warnings: [] });
  });

  it("warns of a catalog that it cannot read, and goes on to the next", () => {
    const { markup, warnings } = readWith("<catalog>", { catalogs: ["missing", "catalog", "next"] });
    expect(markup).toBe("<a>found</a>");
    expect(warnings.map(({ text }) => text.split(":")[0])).toEqual([
      "a catalog was not read",
      "a catalog was not read",
    ]);
  });

  it("cannot lead outside the folders that may be read", () => {
    const files = {
      "site/a.xml": '<!DOCTYPE a PUBLIC "p" "a.dtd"><a>&e;</a>',
      "site/catalog": 'PUBLIC "p" "../secret.dtd"',
      "secret.dtd": '<!ENTITY e "secret">',
    };
    const { markup, warnings } = parseFiles(files, { root: "site", catalogs: ["site/catalog"] });
    expect(markup).toBe("<a/>");
    expect(warnings[0].text).toContain("outside the folders");
  });

  it("takes the SGML catalogs of the environment before its XML ones", () => {
    const variables = { SGML_CATALOG_FILES: `a${delimiter}b`, XML_CATALOG_FILES: "file:///c  d" };
    expect(environmentCatalogs(variables)).toEqual(["a", "b", "file:///c", "d"]);
  });
});
