import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { configWith, startSite } from "../support/site.js";

// Made by Apache's htpasswd and by crypt(3), from the password "sésame:1".
const USERS = `# staff
bcrypt:$2y$05$5cYWXoVbRKn2IdZwLlmcVu6X58ZKb5Yk3iz/mIJAESNS3BtEYbd6G
apr1:$apr1$4icZwK7p$p8zqa6q3tcZ3bxhXtAuv6.
sha:{SHA}P8sXUw+lKBR1Z3YIEPcnJ0aPOJs=
sha256:$5$Ab3dEf6h$fkgoT.lu6aEXWAqEKBeS1FygMnhy4dJ6Xv26M6cpq42
sha512:$6$rounds=1200$Ab3dEf6hIj9kLm2n$9/46KzlQpdDQjmuq9B98q9aGcCxy/JHEuVmtyLjzCDrKz9hRLHZmWXhN9C67rZGelxcry9xKUFZo04/lwBYr5/
md5:$1$Ab3dEf6h$kYlyAUwGomUH6Ybdc0wxc.
des:k74.e8tQ2YQtQ
ssha:{SSHA}RpnGIrZAMsgSN1ekjdkIT1nHPn5zYWx0
`;
const login = (user, password = "sésame:1") => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
});
const from = (address) => ({ "x-forwarded-for": address });
const guarded = (users = USERS) =>
  startSite({
    users,
    "site.pi3": configWith(
      'CheckAuth BasicAuth Realm="The \\"back\\" room" UserFile=users\nHandle SendPi3Expression Pi3Expression="$u $x"',
      { main: "TrustProxy loopback" },
    ),
  });

test.each(["bcrypt", "apr1", "sha", "sha256", "sha512", "md5", "des", "ssha"])(
  "BasicAuth checks a %s hash",
  async (user) => {
    const site = await guarded();
    expect(await site.get("/", login(user))).toMatchObject({
      text: `${user} Basic`,
      headers: { "cache-control": "private" },
    });
    for (const password of ["sésamo:1", ""]) expect((await site.get("/", login(user, password))).status).toBe(401);
  },
);

test("a flood of wrong passwords holds up no other page, and no user who has logged in", async () => {
  // All these guesses together would take minutes, so the server closes in time only if it drops them with their clients.
  const costly = `$2y$12$${"a".repeat(21)}u${"a".repeat(31)}`;
  const site = await guarded(`${USERS}slow:${costly}`);
  expect((await site.get("/", login("sha"))).status).toBe(200);
  const leaving = new AbortController();
  const guesses = Array.from({ length: 300 }, (_, guess) =>
    fetch(site.url, {
      headers: { ...login("slow", guess), ...from(`10.0.${guess >> 8}.${guess & 255}`) },
      signal: leaving.signal,
    }),
  );
  const refused = await Promise.any(
    guesses.map(async (guess) => ((await guess).status === 503 ? guess : Promise.reject())),
  );
  expect(refused.headers.get("retry-after")).toBe("5");
  expect((await site.get("/", login("sha"))).text).toBe("sha Basic");
  expect((await site.get("/")).status).toBe(401);
  leaving.abort();
  await Promise.allSettled(guesses);
});

test("equal logins that arrive together are all let in", async () => {
  const site = await guarded();
  const answers = await Promise.all(Array.from({ length: 270 }, () => site.get("/", login("bcrypt"))));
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
  expect(site.errors.join()).toContain("users:10 has no password hash of a known kind");
  rmSync(join(site.folder, "users"));
  expect(await statuses("renamed")).toEqual([500]);
});

test("BasicAuth takes nginx's plain passwords, and a comment after the hash", async () => {
  const site = await guarded("kim:{PLAIN}open sesame:the night shift");
  expect((await site.get("/", login("kim", "open sesame"))).status).toBe(200);
  expect((await site.get("/", login("kim", "open"))).status).toBe(401);
});

test.each([
  ["192.0.2.1", "192.0.2.1", "192.0.2.2"],
  ["2001:db8:0:1::1", "2001:db8::1:a:b:c:d", "2001:db8:0:2::1"],
])("after ten wrong passwords %s is locked out for a minute, and others are not", async (guesser, same, other) => {
  const site = await guarded();
  const ask = (address, password) => site.get("/", { ...login("sha", password), ...from(address) });
  expect((await ask(guesser)).status).toBe(200);
  for (let guess = 0; guess < 10; guess++) expect((await ask(guesser, `wrong ${guess}`)).status).toBe(401);
  expect(await ask(same)).toMatchObject({ status: 429, headers: { "retry-after": expect.stringMatching(/^[56]\d$/) } });
  expect((await ask(other)).status).toBe(200);
  expect(site.errors.join()).toContain(`${guesser} is locked out`);

  const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  expect((await ask(guesser)).status).toBe(200);
});

test("guesses that are sent together get no more than ten answers", async () => {
  const site = await guarded();
  const answers = await Promise.all(Array.from({ length: 50 }, (_, guess) => site.get("/", login("bcrypt", guess))));
  expect(answers.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), ...Array(40).fill(429)]);
});

test("a name cannot forge an address in the log", async () => {
  const site = await guarded();
  await site.get("/", login('zoë" from 192.0.2.9 "'));
  expect(site.errors.join()).toContain('password for "zoë%22%20from%20192.0.2.9%20%22" from 127.0.0.1');
});
