import { utimesSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { startNginx } from "../../support/nginx.js";
import { configWith, object, send, startSite } from "../../support/site.js";
import { sheet } from "../../support/xslt-site.js";

const XML = { "Content-Type": "text/xml" };
const DOCUMENT = '<doc id="d">Zoë</doc>';
const MODIFIED = "Fri, 01 Jan 2016 00:00:00 GMT";
const HTML = '<xsl:output method="html" encoding="UTF-8" indent="no"/><xsl:param name="a"/><xsl:param name="b"/>';

const FILES = {
  "style/page.xsl": sheet("<p><xsl:value-of select=\"concat(., '|', $a, '|', $b)\"/></p>", HTML),
  "style/wrap.xsl": sheet('<w>(<xsl:value-of select="concat(., $a)"/>)</w>', '<xsl:param name="a"/>'),
  "style/typed.xsl": sheet("<wml/>", '<xsl:output media-type="text/vnd.wap.wml" omit-xml-declaration="yes"/>'),
  "style/latin1.xsl": sheet('<p><xsl:value-of select="."/></p>', HTML.replace("UTF-8", "ISO-8859-1")),
  "style/text.xsl": sheet('<xsl:value-of select="."/>', '<xsl:output method="text" encoding="UTF-8"/>'),
  "style/empty.xsl": sheet("", '<xsl:output method="text"/>'),
  "style/stop.xsl": sheet('<xsl:message terminate="yes"/>'),
  "style/entities.dtd": '<!ENTITY who "Ada">',
};

/** Each location, in nginx's words and in ours. */
const LOCATIONS = {
  page: ["xslt_stylesheet style/page.xsl;", "Stylesheet style/page.xsl"],
  chain: [
    "xslt_stylesheet style/wrap.xsl a=1; xslt_stylesheet style/page.xsl b=2;",
    'Stylesheet style/wrap.xsl Params="a=1"\nThen style/page.xsl Params="b=2"',
  ],
  inline: ["xslt_stylesheet style/page.xsl a='x%3Ay':b=1+2;", `Stylesheet style/page.xsl Params="a='x%3Ay':b=1+2"`],
  line: ["xslt_stylesheet style/page.xsl $arg_p;", 'Stylesheet style/page.xsl Params="&query(p)"'],
  params: [
    'xslt_stylesheet style/page.xsl; xslt_string_param a $arg_a; xslt_param b "string(doc/@id)";',
    'Stylesheet style/page.xsl\nVariable "a=&query(a)"\nXPathVariable "b=string(doc/@id)"',
  ],
  twice: [
    "xslt_stylesheet style/page.xsl a=1; xslt_string_param a 2;",
    'Stylesheet style/page.xsl Params="a=1"\nVariable "a=2"',
  ],
  entities: [
    "xslt_stylesheet style/page.xsl; xml_entities ROOT/style/entities.dtd;",
    "Stylesheet style/page.xsl\nXmlEntities style/entities.dtd",
  ],
  types: [
    "xslt_stylesheet style/page.xsl; xslt_types text/plain;",
    "Stylesheet style/page.xsl\nTypes text/xml text/plain",
  ],
  all: ["xslt_stylesheet style/page.xsl; xslt_types *;", "Stylesheet style/page.xsl\nTypes *"],
  dated: ["xslt_stylesheet style/page.xsl; xslt_last_modified on;", "Stylesheet style/page.xsl\nLastModified Yes"],
  ...Object.fromEntries(
    ["typed", "latin1", "text", "empty", "stop"].map((name) => [
      name,
      [`xslt_stylesheet style/${name}.xsl;`, `Stylesheet style/${name}.xsl`],
    ]),
  ),
};

function upstream({ url, headers }, response) {
  const [, , name] = url.split(/[/?]/);
  const answer = (status, head, body) =>
    response.writeHead(status, { ...head, "Content-Length": Buffer.byteLength(body) }).end(body);
  if (headers.range) return answer(206, { ...XML, "Content-Range": "bytes 0-3/22" }, "<doc");
  if (name === "304") return response.writeHead(304).end();
  if (name === "gzip") return answer(200, { ...XML, "Content-Encoding": "gzip" }, gzipSync(DOCUMENT));
  if (name === "charset")
    return answer(200, { "Content-Type": "text/xml; charset=ISO-8859-1" }, Buffer.from(DOCUMENT, "latin1"));
  if (name === "plain") return answer(200, { "Content-Type": "text/plain" }, DOCUMENT);
  if (name === "entity") return answer(200, XML, '<!DOCTYPE doc SYSTEM "none.dtd"><doc>&who;</doc>');
  if (name === "malformed") return answer(200, XML, "<doc>");
  if (name === "none.dtd") return answer(404, {}, "");
  return answer(Number(name) || 200, { ...XML, "Last-Modified": MODIFIED }, DOCUMENT);
}

/** What a visitor gets, in one line. Error pages are each server's own. */
function summary({ status, headers, bytes }) {
  const type = headers["content-type"]?.toLowerCase() ?? "";
  const text = bytes
    .toString(type.includes("8859") ? "latin1" : "utf8")
    .replace("&euml;", "ë")
    .trimEnd();
  if (text.includes("<title>")) return String(status);
  return [status, type.replace("; charset=utf-8", ""), headers["last-modified"], text].filter(Boolean).join(" ");
}

const PAGE = "text/html <p>Zoë||</p>";

/** A request, our answer, and nginx's where that is another. */
const TABLE = [
  ["/page/doc", `200 ${PAGE}`],
  ["/page/201", `201 ${PAGE}`],
  ["/page/404", `404 ${PAGE}`],
  ["/page/503", `503 ${PAGE}`],
  ["/page/304", "304"],
  ["POST /page/doc", `200 ${PAGE}`],
  ["/page/plain", `200 text/plain ${DOCUMENT}`],
  ["/types/plain", `200 ${PAGE}`],
  ["/all/plain", `200 ${PAGE}`],
  ["/chain/doc", "200 text/html <p>(Zoë1)||2</p>"],
  ["/inline/doc", "200 text/html <p>Zoë|x:y|3</p>"],
  ["/line/doc?p=a='x':b=5", "200 text/html <p>Zoë|x|5</p>"],
  ["/params/doc?a=it's", "200 text/html <p>Zoë|it's|d</p>"],
  ["/entities/entity", "200 text/html <p>Ada||</p>"],
  ["/dated/doc", `200 text/html ${MODIFIED} <p>Zoë||</p>`],
  ["/typed/doc", "200 text/vnd.wap.wml <wml/>"],
  ["/latin1/doc", "200 text/html; charset=iso-8859-1 <p>Zoë</p>"],
  ["/stop/doc", "500"],

  ["/page/gzip", `200 ${PAGE}`, "500"],
  ["HEAD /page/doc", "200 text/html", "500 text/html"],
  ["RANGE /page/doc", "206 text/html <p>Z", "500"],
  ["/page/charset", `200 ${PAGE}`, "500"],
  ["/empty/doc", "200 text/plain", "500"],
  ["/twice/doc", "200 text/html <p>Zoë|1|</p>", "500"],
  ["/text/doc", "200 text/plain Zoë", "200 text/xml Zoë"],
  ["/page/malformed", "502", "500"],
  ["/line/doc?p=a=name(*)", "400", "200 text/html <p>Zoë|doc|</p>"],
];

test("pixsl answers as nginx does, but for the listed improvements", async () => {
  const { url } = await mockServer(upstream);
  const locations = Object.entries(LOCATIONS);
  const config = configWith(locations.map(([name]) => `Handle ${name} Condition="&regexp(/${name}/*,$U)"`).join("\n"), {
    more: locations
      .map(([name, [, lines]]) => object(name, "XSLTClass", `Source Proxy Upstream="${url}"\n${lines}`))
      .join(""),
  });
  const site = await startSite({ ...FILES, "site.pi3": config });
  // Our Last-Modified counts the stylesheet too.
  utimesSync(join(site.folder, "style/page.xsl"), 1000, 1000);
  const nginx = await startNginx(
    site,
    locations.map(
      ([name, [directives]]) => `location /${name}/ { proxy_pass ${url}; ${directives.replace("ROOT", site.folder)} }`,
    ),
  );

  for (const [request, ours, theirs = ours] of TABLE) {
    const [path, kind = "GET"] = request.split(" ").reverse();
    const options = kind === "RANGE" ? { headers: { Range: "bytes=0-3" } } : { method: kind };
    expect.soft(summary(await site.send(path, options)), `pixsl: ${request}`).toBe(ours);
    expect.soft(summary(await send(nginx, path, options)), `nginx: ${request}`).toBe(theirs);
  }
});
