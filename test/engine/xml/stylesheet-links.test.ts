import { describe, expect, it } from "vitest";
import { chooseStylesheetLink, stylesheetLinks } from "../../../engine/xml/stylesheet-links.js";
import { parse } from "../../support/xml.js";

const links = stylesheetLinks(
  parse(`<?xml-stylesheet type="text/css" href="a.css"?>
    <?xml-stylesheet type="text/xsl" href="print.xsl" media="print"?>
    <?xml-stylesheet type="text/xsl" href="big.xsl" title="Big" alternate="yes"?>
    <?xml-stylesheet href = 'main.xsl?a=1&amp;b=2' type='Application/XSLT+XML; charset=utf-8' media="print, screen"?>
    <a/><?xml-stylesheet type="text/xsl" href="late.xsl"?>`).document,
);

describe("xml-stylesheet instructions", () => {
  it("lists those of an XSLT type before the root element", () => {
    expect(links.map(({ href }) => href)).toEqual(["print.xsl", "big.xsl", "main.xsl?a=1&b=2"]);
  });

  it.each([
    [{}, "main.xsl?a=1&b=2"],
    [{ title: "Big" }, "big.xsl"],
    [{ media: "PRINT" }, "print.xsl"],
    [{ title: "Unknown", media: "tv" }, "main.xsl?a=1&b=2"],
  ])("chooses for %j", (preference, href) => {
    expect(chooseStylesheetLink(links, preference).href).toBe(href);
  });
});
