import { describe, expect, test } from "vitest";
import { configWith, object, startSite } from "../../support/site.js";
import { FORM, says } from "../../support/xslt-site.js";

const LOGIN = { authorization: `Basic ${btoa("ann:secret")}` };
const FILES = { users: "ann:{PLAIN}secret", "page.xsl": says("{.}") };
const password = (condition) => `CheckAuth BasicAuth UserFile=users Condition="${condition}"`;
const statusesOf = (site, paths, request) =>
  Promise.all(paths.map(async (path) => (await site.send(path, request)).status));

describe("Route", () => {
  const serve = (guard, pattern) =>
    startSite({
      ...FILES,
      "site.pi3":
        object("Main", "HTTPDispatcherClass", "Handlers Guard Routed") +
        object("Guard", "FlexibleHandlerClass", guard) +
        object(
          "Routed",
          "FlexibleHandlerClass",
          `Route "${pattern}"\nHandle SendPi3Expression Pi3Expression="$u &route(id)"`,
        ),
    });

  test.each([
    ["/staff/pay/:id", "&regexp(/staff/*,$U)", ["/Staff/pay/1", "/STAFF/PAY/1/", "/%53taff/pay/1"]],
    ["/admin", "&cmp($U,/admin)", ["/admin/", "/ADMIN", "/Admin/"]],
    ["/Löhne{/alt}/:id.xml", "&regexp(/Löhne/*.xml,$U)", ["/l%C3%96hne/1.XML", "/L%C3%96HNE/Alt/1.xml"]],
    ["/:id/Secret/*rest", "&regexp(/*/Secret/*,$U)", ["/s/secret/a/B", "/1/SECRET/a/"]],
  ])("%s is guarded in every spelling that it matches", async (pattern, condition, paths) => {
    const site = await serve(password(condition), pattern);
    for (const path of paths) {
      expect(await site.get(path), path).toMatchObject({
        status: 401,
        headers: { "www-authenticate": expect.stringContaining("Basic") },
      });
      expect(await site.get(path, LOGIN), path).toMatchObject({ status: 200, headers: { "cache-control": "private" } });
    }
  });

  test("a parameter keeps its case, and the user is known", async () => {
    const site = await serve(password("&regexp(/staff/*,$U)"), "/staff/:id");
    expect((await site.get("/STAFF/Ab", LOGIN)).text).toBe("ann Ab");
  });

  test.each(["Init", "CheckAccess", "Handle"])("a guard in the %s phase holds, for a POST too", async (phase) => {
    const guard = `${phase} StatusCode StatusCode=403 Condition="&and(&regexp(/staff/*,$U),&not(&query(key)))"`;
    const site = await serve(guard, "/staff/:id");
    for (const method of ["GET", "POST"]) {
      expect(await statusesOf(site, ["/STAFF/1", "/STAFF/1?key=1"], { method })).toEqual([403, 200]);
    }
  });
});

describe("CleanURLs", () => {
  const serve = (guard = "", checks = "CheckPath CleanURLs\nCheckPath DirectoryIndex") =>
    startSite({
      ...FILES,
      ...Object.fromEntries(
        ["about", "blog", "blog/my post", "notes", ".hidden"].map((name) => [`public/${name}.xml`, `<a>${name}</a>`]),
      ),
      "public/notes": "plain",
      "site.pi3": configWith(`Mapping PathMapper To=public\n${checks}\n${guard}
        Handle XSLT DefaultStylesheet=page.xsl Condition="&regexp(*.xml,$U)"
        Handle SendFile`),
    });

  test("a page answers with and without .xml, and a real file keeps its name", async () => {
    const site = await serve();
    const paths = ["/about", "/about.xml", "/blog", "/blog/my%20post", "/notes"];
    const texts = await Promise.all(paths.map(async (path) => (await site.get(path)).text));
    expect(texts).toEqual(["about", "about", "blog", "blog/my post", "plain"]);
    expect(await statusesOf(site, ["/about/", "/.hidden", "/none"])).toEqual([404, 404, 404]);
    expect((await site.send("/about", { method: "POST", headers: FORM, body: "a=sent" })).text).toBe("sent");
  });

  test("a page beside a folder of its name is served, though DirectoryIndex comes first", async () => {
    const site = await serve("", "CheckPath DirectoryIndex\nCheckPath CleanURLs");
    expect((await site.get("/blog.xml")).text).toBe("blog");
  });

  test.each([
    [password("&cmp($U,/about)"), 401],
    [password("&cmp($U,/about.xml)"), 401],
    ["CheckAccess RefuseFileByMask Mask=/about", 403],
    ["CheckAccess RefuseFileByMask Mask=about.xml", 403],
    ['CheckAccess Redirect To=/login Condition="&cmp($U,/about)"', 302],
  ])("%s holds for both names", async (guard, status) => {
    const site = await serve(guard);
    expect(await statusesOf(site, ["/about", "/about.xml", "/blog"])).toEqual([status, status, 200]);
  });
});
