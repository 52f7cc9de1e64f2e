import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../support/command.js";
import { codeOf } from "../support/manual.js";
import { configWith, makeFolder } from "../support/site.js";
import { linked, sheet } from "../support/xslt-site.js";

const PAGE = sheet("<html><body>The page</body></html>");
const STYLESHEETS =
  "page links public/page style/page style/text style/wap style/book style/german style/listing style/call";

/** The files that the manual's examples take for granted. */
const FILES = {
  ...Object.fromEntries(STYLESHEETS.split(" ").map((name) => [`${name}.xsl`, PAGE])),
  "package.json": '{ "type": "module" }',
  "site.pi3": configWith("Mapping PathMapper To=public\nCheckPath DirectoryIndex\nHandle XSLT"),
  "hello.mjs": codeOf("docs/plugins.md", "js")[0],
  "index.xml": "<doc/>",
  "feed.xml": linked("page.xsl", '<rss><item><link xmlns="http://www.w3.org/2005/Atom" href="/"/></item></rss>'),
  "books.xml": '<books><book id="1"><title>Emma</title></book></books>',
  "public/index.xml": linked("page.xsl"),
  "public/index.html": "The page",
  "site/xslt/one.xslt": PAGE,
  "site/xslt/two.xslt": PAGE,
  "site/dtd/entities.dtd": "",
  "data/books.xml": "<books/>",
  "shop/index.html": "",
  "blog/index.html": "",
  "WebRoot/index.html": "",
  "users.htpasswd": "",
  "schema.sql": "",
};

/** A reader's project, with pixsl installed in it. */
export function makeProject(files = {}) {
  const folder = makeFolder({ ...FILES, ...files });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(CHECKOUT, join(folder, "node_modules/pixsl"));
  for (const name of ["koa", "express", "fastify"])
    symlinkSync(join(CHECKOUT, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}
