import { EOL } from "node:os";
import { expect, test } from "vitest";
import { SHORTCUTS } from "../../dist/expressions/shortcuts.js";
import { configWith, object, startSite } from "../support/site.js";

test("every shortcut gives its value", async () => {
  const letters = Object.keys(SHORTCUTS).filter((letter) => letter !== "M");
  const lines = `Mapping PathMapper From=/cgi To=public PathInfo=Yes
    Mapping PathMapper To=other
    Handle Action Pi3Expression="&dbreplace(response,rfc822,Content-Length,7)"
    Handle Show`;
  const site = await startSite({
    "public/a b.txt": "",
    "other/x": "",
    "site.pi3": configWith(lines, {
      main: "DefaultHost Home\nServerStamp Stamp/1",
      more:
        object(
          "Show",
          "SendPi3ExpressionClass",
          `Pi3Expression "${letters.map((letter) => `$${letter}`).join("$M")}"`,
        ) + object("Home", "VirtualHostClass", "HostName example.org\nAdministrator root@example.org"),
    }),
  });
  const target = "/cgi//a%20b.txt/more/%C3%A9?x=%20";
  const { text, headers } = await site.send(target, {
    method: "POST",
    body: "abc",
    headers: { "content-type": "a/b" },
  });
  const values = Object.fromEntries(text.split(EOL).map((value, i) => [letters[i], value]));
  const milliseconds = expect.stringMatching(/^\d+\.\d{3}$/);
  expect(values).toEqual({
    ...{
      a: "root@example.org",
      A: "127.0.0.1",
      b: "0",
      c: "text/plain",
      C: "a/b",
      d: "",
      D: milliseconds,
      e: "",
      E: "",
    },
    ...{ f: `${site.folder}/public/a b.txt`, g: "off", G: "", h: "127.0.0.1", H: "HTTP/1.1", i: "", I: "/more/é" },
    ...{ k: expect.stringMatching(/^\d+$/), K: "", l: "127.0.0.1", m: "POST", n: "Show", N: "HANDLE", o: "Home" },
    ...{ p: new URL(site.url).port, P: String(process.pid), q: "x=%20", r: `POST ${target} HTTP/1.1`, R: "CONTINUE" },
    ...{
      s: "200",
      S: "Stamp/1",
      t: expect.any(String),
      T: milliseconds,
      u: "",
      U: "/cgi/a b.txt/more/é",
      v: "example.org",
    },
    ...{ x: "", X: "1", y: "7", Y: "3", z: "/cgi/a b.txt", Z: `${site.folder}/other/more/é` },
  });
  expect(Math.abs(Date.parse(values.t.replace(":", " ").replaceAll("/", " ")) - Date.now())).toBeLessThan(60_000);
  expect(headers["cache-control"]).toBe("private");
});
