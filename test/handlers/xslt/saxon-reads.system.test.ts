import { expect, test } from "vitest";
import { serveWith } from "../../support/xslt-site.js";

test("under Engine saxon, a visitor's address is guarded and the stylesheet's literal is not", async () => {
  const read = (address) => `<xsl:try select="string(doc(${address}))"><xsl:catch select="'refused'"/></xsl:try>`;
  const stylesheet = `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:output method="text"/><xsl:param name="q"/>
    <xsl:template match="/">${["'own.xml'", "$q", "'label-' || $q"].map(read).join("")}</xsl:template>
  </xsl:stylesheet>`;
  const files = {
    "style/own.xml": "<d>own</d>",
    "style/label-de": "<d>Hallo</d>",
    "public/menu.xml": "<d>menu</d>",
    "public/staff/pay.xml": "<d>hidden</d>",
  };
  const guard = { site: "CheckAccess RefuseFileByMask Mask=/staff/*" };
  const site = await serveWith(stylesheet, "Engine saxon\nQueryVariables q", files, guard);
  expect(await site.text("/doc.xml?q=../public/menu.xml")).toBe("own menu refused");
  expect(await site.text("/doc.xml?q=../public/staff/pay.xml")).toBe("own refused refused");
  expect(await site.text("/doc.xml?q=de")).toBe("own refused Hallo");
});
