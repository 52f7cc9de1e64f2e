import { describe, expect, onTestFinished, test, vi } from "vitest";
import { configWith, object, refusalOf } from "../../support/site.js";
import { FORM, serveWith, sheet } from "../../support/xslt-site.js";

const [OLD, NEW] = ["old", "new"].map((age) => `SessionSecret "the ${age} secret, which is long enough"`);

/** A posted field sets the value of its name, and `end` ends the session. `?quiet` keeps the page from reading it. */
const PAGE = sheet(
  `<xsl:for-each select="form/field"><session:set name="{@name}" value="{.}"/></xsl:for-each>
   <xsl:if test="form/field/@name = 'end'"><session:end/></xsl:if>
   <xsl:if test="not($quiet)"><xsl:value-of select="concat(session:get('user'), '|', session:get('__proto__'))"/></xsl:if>`,
  '<xsl:output method="text"/><xsl:param name="quiet"/>',
);

async function siteWith(lines, options = {}) {
  const site = await serveWith(PAGE, `QueryVariables quiet\n${lines}`, { "public/inner/a.txt": "secret" }, options);
  const post = (body, headers = {}) => site.post("/doc.xml", body, { ...FORM, ...headers });
  const signIn = async (body = "user=ann", headers = {}) =>
    (await post(body, headers)).headers["set-cookie"][0].split(";")[0];
  return { ...site, post, signIn, read: (cookie, headers = {}) => site.text("/doc.xml", { cookie, ...headers }) };
}

describe("a session", () => {
  test("keeps its values until they are changed, or it is ended", async () => {
    const site = await siteWith(NEW);
    const first = await site.signIn("user=Zo%C3%AB%3B+%22&__proto__=p");
    expect(await site.read(`a=1; ${first}; b=2`)).toBe('Zoë; "|p');
    const second = await site.signIn("user=", { cookie: first });
    expect(await site.read(second)).toBe("|p");
    const { text, headers } = await site.post("end=1", { cookie: second });
    expect([text, headers["set-cookie"]]).toEqual(["|", ["pixsl_session=; Path=/; Max-Age=0; HttpOnly; SameSite=Lax"]]);
  });

  test("is in a cookie that scripts and visitors cannot read, and that is Secure under TLS", async () => {
    const site = await siteWith(`${NEW}\nSessionLifetime 60`, { main: "TrustProxy loopback" });
    const [cookie] = (await site.post("user=annabelle", { "X-Forwarded-Proto": "https" })).headers["set-cookie"];
    expect(cookie).toMatch(/^pixsl_session=\S+; Path=\/; Max-Age=60; HttpOnly; SameSite=Lax; Secure$/);
    for (const part of cookie.split(/[=.:]/)) expect(part + Buffer.from(part, "base64url")).not.toContain("annabelle");
  });

  test("is none if its cookie is forged, oversized or expired", async () => {
    const site = await siteWith(`${NEW}\nSessionLifetime 60`);
    const cookie = await site.signIn();
    const forged = cookie.slice(0, 30) + (cookie[30] === "A" ? "B" : "A") + cookie.slice(31);
    for (const bad of [
      forged,
      cookie.slice(0, -8),
      cookie + "A".repeat(5000),
      "pixsl_session=%",
      "pixsl_session=s...",
    ]) {
      expect(await site.read(bad)).toBe("|");
    }
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 50_000 });
    onTestFinished(() => void vi.useRealTimers());
    expect(await site.read(cookie)).toBe("ann|");
    vi.setSystemTime(Date.now() + 11_000);
    expect(await site.read(cookie)).toBe("|");
  });

  test("is sealed by the first secret, and opened by all", async () => {
    const [before, during, after] = await Promise.all([OLD, `${NEW}\n${OLD}`, NEW].map((lines) => siteWith(lines)));
    const [old, rotated] = [await before.signIn(), await during.signIn()];
    const reads = [during.read(old), after.read(old), after.read(rotated), before.read(rotated)];
    expect(await Promise.all(reads)).toEqual(["ann|", "|", "ann|", "|"]);
  });

  test("makes the pages that read it private and unshared, and no others", async () => {
    const site = await siteWith(NEW);
    const names = ["ann", "bob", "cy"];
    const cookies = await Promise.all(names.map((name) => site.signIn(`user=${name}`)));
    expect(await Promise.all([...cookies, ""].map((cookie) => site.read(cookie)))).toEqual([
      "ann|",
      "bob|",
      "cy|",
      "|",
    ]);
    expect((await site.get("/doc.xml")).headers).toMatchObject({
      "cache-control": "private",
      vary: expect.stringContaining("Cookie"),
    });
    expect((await site.get("/doc.xml?quiet=1", { cookie: cookies[0] })).headers["cache-control"]).toBeUndefined();
  });

  test("is not changed by a POST from another site, or if it would not fit in a cookie", async () => {
    const site = await siteWith(`${NEW}\nAllowOrigin https://friend.example`);
    const answers = [
      await site.post("user=eve", { Origin: "https://other.example" }),
      await site.post(`user=${"é".repeat(1500)}`),
    ];
    expect(answers.map(({ status, headers }) => [status, headers["set-cookie"]])).toEqual([
      [403, undefined],
      [500, undefined],
    ]);
    await site.logged(/at most 2800 bytes/);
    const largest = await site.signIn(`user=${"x".repeat(2785)}`, { Origin: "https://friend.example" });
    expect(largest.length).toBeLessThan(4000);
    expect(await site.read(largest)).toHaveLength(2786);
  });

  test.each(["Init", "CheckAuth"])("guards static files through &session in the phase %s", async (phase) => {
    const guard = `${phase} StatusCode StatusCode=403 Condition="&and(&regexp(/inner/*,$U),&not(&session(user)))"`;
    const site = await siteWith(NEW, { site: `${guard}\nHandle SendFile Condition="&regexp(*.txt,$U)"` });
    expect((await site.get("/inner/a.txt")).status).toBe(403);
    const { text, headers } = await site.get("/inner/a.txt", { cookie: await site.signIn() });
    expect([text, headers["cache-control"]]).toEqual(["secret", "private"]);
  });

  test("holds only on the virtual host that made it", async () => {
    const objects = ["a", "b"].map((name) => object(name, "VirtualHostClass", `HostName ${name}.test`)).join("");
    const site = await siteWith(NEW, { site: "HostMap VirtualHostByName Host=a Host=b", objects });
    const cookie = await site.signIn("user=ann", { Host: "a.test" });
    expect([await site.read(cookie, { Host: "a.test" }), await site.read(cookie, { Host: "b.test" })]).toEqual([
      "ann|",
      "|",
    ]);
  });
});

test("a short secret stops the start, and is not shown", async () => {
  const refusal = await refusalOf({ "site.pi3": configWith('Handle XSLT SessionSecret="hunter2"') });
  expect(refusal).toMatch(/^site\.pi3:4: SessionSecret must have at least 32 characters/);
  expect(refusal).not.toContain("hunter2");
});

test("with no secret, a page that uses the session says what is missing", async () => {
  const site = await siteWith("");
  expect((await site.get("/doc.xml")).status).toBe(500);
  await site.logged(/give the XSLT object a SessionSecret/);
});
