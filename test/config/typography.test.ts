import { expect, test } from "vitest";
import { configWith, refusalOf, startSite } from "../support/site.js";

const FILES = { "a.bak": "old", "a.txt": "new" };
const statusesOf = async (site) => [(await site.get("/a.bak")).status, (await site.get("/a.txt")).status];
const guarding = (line) => ({ ...FILES, "site.pi3": configWith(`Mapping PathMapper To=.\n${line}\nHandle SendFile`) });

test.each([
  "CheckAccess RefuseFileByMask Mask=“*.bak”",
  "CheckAccess RefuseFileByMask Mask=„*.bak“ Mask=‘*.old’",
  'CheckAccess RefuseFileByMask Mask="*.bak”',
  'CheckAccess RefuseFileByMask Mask=”*.bak"',
  "CheckAccess Condition=“&regexp(*.bak,$f)” RefuseFileByMask Mask=*",
  "CheckAccess StatusCode StatusCode=403 Condition='&regexp(*.bak,$f)'",
])("%s guards what it was meant to, with a warning", async (line) => {
  const site = await startSite(guarding(line));
  expect(await statusesOf(site)).toEqual([403, 200]);
  expect(site.errors.join()).toMatch(/site\.pi3:5: the quotes on this line were read as plain double quotes/);
});

test("single quotes around a value that is no expression are taken off", async () => {
  expect(await statusesOf(await startSite(guarding("CheckAccess RefuseFileByMask Mask='*.bak'")))).toEqual([403, 200]);
});

test("single quotes around a value with a space are named as the cause", async () => {
  const refusal = await refusalOf({ "site.pi3": configWith("CheckAuth BasicAuth Realm='Back room' UserFile=u") });
  expect(refusal).toMatch(/^site\.pi3:4: a value with a space needs double quotes/);
});

test.each([
  ['"“Hello”"', "“Hello”"],
  ['"a=“b” c"', "a=“b” c"],
  ["'$U'", "$U"],
])("the quotes in the expression %s stay", async (expression, text) => {
  const site = await startSite({ "site.pi3": configWith(`Handle SendPi3Expression Pi3Expression=${expression}`) });
  expect((await site.get("/")).text).toBe(text);
  expect(site.errors).toEqual([]);
});

test("YAML from a web page reads like clean YAML, and the spaces in its values stay", async () => {
  const yaml = `objects:
~~Main:~
~ ~ Class:~HTTPDispatcherClass
    Handlers:
      -~PathMapper:~{~From:~/,~To:~.~}
      - RefuseFileByMask: { Mask: “*.bak” }
      - SendPi3Expression: { Pi3Expression: "Prix:~5~€" }
`.replaceAll("~", "\u00a0");
  const site = await startSite({ ...FILES, "site.yaml": yaml });
  expect(await statusesOf(site)).toEqual([403, 200]);
  expect((await site.get("/")).text).toBe("Prix:\u00a05\u00a0€");
  expect(site.errors.join()).toMatch(/site\.yaml:3: a no-break space/);
});

test("an error shows a character that cannot be seen", async () => {
  expect(await refusalOf({ "site.pi3": configWith("Handle Send\u200bFile") })).toContain('"Send<U+200B>File"');
});
