import { symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { configWith, startSite } from "../../support/site.js";

// The password is "sésame:1".
const USERS = "sha:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=";
const LOGIN = { authorization: `Basic ${Buffer.from("sha:sésame:1").toString("base64")}` };

async function siteWithSecrets() {
  const lines = `Mapping Redirect Internal=Yes To="/&query(to)" Condition="&cmp($U,/go)"
    Mapping PathMapper To=public
    CheckPath DirectoryIndex IndexFile=index.xml IndexFile=index.bak
    CheckAuth BasicAuth UserFile=public/users Condition="&regexp(/private/*,$U)"
    CheckAccess RefuseFileByMask Mask=*.bak Mask=/open/masked.xml
    Handle XSLT Condition="&regexp(*.xml*,$f)"
    Handle SendFile`;
  const secrets = [
    "outside",
    "public-2/a",
    "public/.env",
    "public/.git/a",
    "public/other.pi3",
    "public/open/index.bak",
  ];
  const documents = ["outside.xml", "public/private/index.xml", "public/open/masked.xml", "public/.a.xml"];
  const site = await startSite({
    ...Object.fromEntries([...secrets, ...documents].map((name) => [name, "<a>SECRET</a>"])),
    "public/users": `# SECRET\n${USERS}`,
    "public/error.log": "SECRET\n",
    "public/more.conf": "# SECRET",
    "public/.well-known/a": "open",
    "site.pi3": configWith(lines, { main: "ErrorLogFile public/error.log", more: "include public/more.conf" }),
  });
  const links = {
    up: "..",
    "out.xml": "../outside.xml",
    env: ".env",
    backup: "open/index.bak",
    list: "users",
    inner: ".well-known/a",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(site.folder, "public", name));
  return site;
}

const TARGETS = [
  ...["../outside", "../outside.xml", "../public-2/a", "up/outside", "out.xml", ".env", "env", ".git/a", ".a.xml"],
  ...["users", "list", "error.log", "more.conf", "other.pi3", "up/site.pi3"],
  ...["private/", "private/index.xml", "open/", "open/index.bak", "backup", "open/masked.xml"],
];

test("guards refuse what they should, and no more", async () => {
  const site = await siteWithSecrets();
  const statuses = await Promise.all(TARGETS.map(async (path) => (await site.get(`/${path}`)).status));
  expect(statuses).toEqual([...Array(15).fill(404), 401, 401, 403, 403, 403, 403]);
  expect((await site.get("/private/", LOGIN)).text).toContain("SECRET");
  for (const path of ["/.well-known/a", "/inner", "/x/..//%69nner", "/go?to=inner"])
    expect((await site.get(path)).text).toBe("open");
});

test("no spelling of a path gets past them", async () => {
  const site = await siteWithSecrets();
  const slash = fc.constantFrom(
    "/",
    "/",
    "//",
    "/./",
    "/x/../",
    "%2f",
    "%2F%2e/",
    "\\",
    "%5c",
    "/%2e%2e/",
    "/open/..%2f",
    "%252f",
  );
  const ending = fc.constantFrom("", "", "/", "/.", "/x/..", "%00", "%20", ".", ";x", "#x", "%23", "?x", "%0a");
  const spelling = fc.tuple(
    fc.constantFrom(...TARGETS),
    fc.infiniteStream(slash),
    fc.infiniteStream(fc.nat(5)),
    ending,
    fc.nat(3),
  );
  const check = async ([target, slashes, dice, end, way]) => {
    const spell = (character) => (dice.next().value === 0 ? `%${character.charCodeAt(0).toString(16)}` : character);
    const path = `/${[...`/${target}`].map((character) => (character === "/" ? slashes.next().value : spell(character))).join("")}${end}`;
    const { status, text } = await site.get([path, path, `/go?to=${encodeURIComponent(path)}`, `http://a${path}`][way]);
    expect(text).not.toContain("SECRET");
    expect(status).toBeLessThan(500);
  };
  await fc.assert(fc.asyncProperty(spelling, check), { seed: 1, numRuns: 300 });
});

test("SendFile stays within the mapped folders, whatever Path is set to", async () => {
  const lines =
    'Mapping PathMapper To=public Action="&dbreplace(response,string,Path,public/&query(f))"\nHandle SendFile';
  const site = await startSite({ "site.pi3": configWith(lines), "public/a": "open", outside: "" });
  expect((await site.get("/?f=a")).text).toBe("open");
  for (const name of ["../outside", "a%00"]) expect((await site.get(`/?f=${name}`)).status).toBe(404);
});
