import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { configWith, startSite } from "../../support/site.js";

// Made by Apache's htpasswd, with -B, -m and -s, from the password "sésame:1".
const USERS = `# staff
bcrypt:$2y$05$5cYWXoVbRKn2IdZwLlmcVu6X58ZKb5Yk3iz/mIJAESNS3BtEYbd6G
apr1:$apr1$4icZwK7p$p8zqa6q3tcZ3bxhXtAuv6.
sha:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=
`;
const login = (user, password = "sésame:1") => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
});
const guarded = (users = USERS) =>
  startSite({
    users,
    "site.pi3": configWith(
      'CheckAuth BasicAuth Realm="The \\"back\\" room" UserFile=users\nHandle SendPi3Expression Pi3Expression="$u $x"',
    ),
  });

test.each(["bcrypt", "apr1", "sha"])("BasicAuth checks a %s hash", async (user) => {
  const site = await guarded();
  expect(await site.get("/", login(user))).toMatchObject({
    text: `${user} Basic`,
    headers: { "cache-control": "private" },
  });
  for (const password of ["sésame:2", ""]) expect((await site.get("/", login(user, password))).status).toBe(401);
});

test("a flood of wrong passwords holds up no other page, and no user who has logged in", async () => {
  // All these guesses together would take minutes, so the server closes in time only if it drops them with their clients.
  const costly = `$2y$13$${"a".repeat(21)}u${"a".repeat(31)}`;
  const site = await guarded(`${USERS}slow:${costly}`);
  expect((await site.get("/", login("sha"))).status).toBe(200);
  const departure = new AbortController();
  const guesses = Array.from({ length: 400 }, (_, guess) =>
    fetch(site.url, { headers: login("slow", guess), signal: departure.signal }),
  );
  const refused = await Promise.any(
    guesses.map(async (guess) => ((await guess).status === 503 ? guess : Promise.reject())),
  );
  expect(refused.headers.get("retry-after")).toBe("5");
  expect((await site.get("/", login("sha"))).text).toBe("sha Basic");
  expect((await site.get("/")).status).toBe(401);
  departure.abort();
  await Promise.allSettled(guesses);
});

test("equal logins that arrive together are all let in", async () => {
  const site = await guarded();
  const answers = await Promise.all(Array.from({ length: 300 }, () => site.get("/", login("bcrypt"))));
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
});

test("BasicAuth challenges anyone else", async () => {
  const site = await guarded();
  for (const headers of [
    {},
    login("nobody"),
    login("__proto__"),
    login("# staff"),
    { authorization: "Basic !" },
    { authorization: "Bearer a" },
  ]) {
    expect(await site.get("/", headers)).toMatchObject({
      status: 401,
      headers: { "www-authenticate": 'Basic realm="The \\"back\\" room", charset="UTF-8"' },
    });
  }
  expect(site.errors.join()).toContain('wrong name or password for "nobody"');
  expect(site.errors.join()).not.toContain("sésame");
});

test("BasicAuth follows edits of its file, and lets nobody in without it", async () => {
  const site = await guarded();
  expect((await site.get("/", login("bcrypt"))).status).toBe(200);
  site.write({ users: `${USERS.replace("bcrypt", "renamed")}plain:sésame:1` });
  const statuses = async (...users) =>
    Promise.all(users.map(async (user) => (await site.get("/", login(user))).status));
  expect(await statuses("bcrypt", "renamed", "plain")).toEqual([401, 200, 401]);
  expect(site.errors.join()).toContain("users:5 has no bcrypt, apr1 or SHA hash");
  rmSync(join(site.folder, "users"));
  expect(await statuses("renamed")).toEqual([500]);
});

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
  expect((await site.get("/private/", login("sha"))).text).toContain("SECRET");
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
  await fc.assert(fc.asyncProperty(spelling, check), { seed: 1, numRuns: 600 });
});

test("SendFile stays within the mapped folders, whatever Path is set to", async () => {
  const lines =
    'Mapping PathMapper To=public Action="&dbreplace(response,string,Path,public/&query(f))"\nHandle SendFile';
  const site = await startSite({ "site.pi3": configWith(lines), "public/a": "open", outside: "" });
  expect((await site.get("/?f=a")).text).toBe("open");
  for (const name of ["../outside", "a%00"]) expect((await site.get(`/?f=${name}`)).status).toBe(404);
});
