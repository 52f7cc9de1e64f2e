import { expect, test } from "vitest";
import { serveXslt } from "../../support/xslt-site.js";

const article = (body) => `<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd"><article><title>Caf&eacute;</title>${body}</article>`;

test("Debian's DocBook stylesheets serve an article that is validated through the system's catalog", async () => {
  const stylesheets = "/usr/share/xml/docbook/stylesheet/docbook-xsl";
  const site = await serveXslt(
    `DefaultStylesheet ${stylesheets}/html/docbook.xsl
     Catalog /etc/xml/catalog
     Options Validate
     Variable "html.stylesheet=/site.css"`,
    { "public/valid.xml": article("<para>a&mdash;b</para>"), "public/invalid.xml": article("<nonsense/>") },
  );
  const page = (await site.get("/valid.xml")).bytes.toString("latin1");
  expect(page).toMatch(/<title>Caf(é|&eacute;)<\/title>.*href="\/site.css".*a&(#8212|mdash);b/s);
  expect((await site.get("/invalid.xml")).status).toBe(500);
  await site.logged(/invalid\.xml:2:\d+.*nonsense/);
});
