import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const DTD = `<!DOCTYPE list [<!ELEMENT list (title, (item | rule)+, note?)> <!ELEMENT title (#PCDATA)>
  <!ELEMENT item (#PCDATA | note)*> <!ELEMENT rule EMPTY> <!ELEMENT note ANY>
  <!ATTLIST item id ID #REQUIRED see IDREFS #IMPLIED size (s | m) "s" v CDATA #FIXED "1">]>\n`;
const validate = (body) => parse(DTD + body, { validate: true });
const inList = (items) => `<list><title/>${items}</list>`;

describe("validation", () => {
  it("accepts what the DTD allows", () => {
    const body = inList(' <item id="a" see="b a">x<note><rule/></note></item><rule/><item id="b"/><note/>');
    expect(validate(body).value("count(//*)")).toBe("8");
  });

  it.each([
    ["<title/>", "4:1: the DOCTYPE says that the root element is <list>, not <title>"],
    ["<list><rule/></list>", "4:7: <rule> is not allowed here in <list>; expected <title>"],
    [inList(""), "4:15: <list> ends too early; expected <item> or <rule>"],
    [inList("<rule/><note/><note/>"), "4:29: <note> is not allowed here in <list>; expected </list>"],
    [inList("<rule/>x"), "4:22: <list> may hold only elements, not text"],
    [inList("<rule> </rule>"), "4:21: <rule> must be empty"],
    [inList("<rule/><note><x/></note>"), "4:28: the DTD does not declare <x>"],
    [inList('<item id="a"><rule/></item>'), "4:28: <rule> is not allowed in <item>"],
    [inList("<item/>"), '4:15: <item> needs the attribute "id"'],
    [inList('<rule x="1"/>'), '4:21: the DTD does not declare the attribute "x" for <rule>'],
    [inList('<item id="1"/>'), '4:21: the attribute "id" must be a name, not "1"'],
    [inList('<item id="a" size="l"/>'), '4:28: the attribute "size" must be "s" or "m", not "l"'],
    [inList('<item id="a" v="2"/>'), '4:28: the attribute "v" must be "1", not "2"'],
    [inList('<item id="a"/><item id="a"/>'), '4:35: the ID "a" is used twice'],
    [inList('<item id="a" see="z"/>'), '4:28: no element has the ID "z"'],
  ])("refuses %s", (body, message) => {
    expect(faultOf(() => validate(body)).message).toBe(message);
    expect(parse(DTD + body).warnings).toEqual([]);
  });

  it.each([
    ["(b?, (c, b)*)+", ["", "b", "cb", "bbcbcb"], ["c", "cbc"]],
    ["((b, c) | (b, b))", ["bc", "bb"], ["b", "bcb"]],
    ["(b* | c)", ["", "bb", "c"], ["bc", "cb", "cc"]],
    ["((b | c)+, c)", ["bc", "cc", "bcbc"], ["c", "cb"]],
  ])("follows the content model %s", (model, good, bad) => {
    const dtd = `<!DOCTYPE a [<!ELEMENT a ${model}><!ELEMENT b EMPTY><!ELEMENT c EMPTY>]>`;
    const read = (children) => () => parse(`${dtd}<a>${children.replace(/./g, "<$&/>")}</a>`, { validate: true });
    for (const children of good) expect(read(children)).not.toThrow();
    for (const children of bad) expect(read(children)).toThrow(/expected/);
  });

  it("needs a DOCTYPE", () => {
    expect(faultOf(() => parse("<a/>", { validate: true })).reason).toContain("no DOCTYPE");
  });

  it("says that it cannot check other formats", () => {
    expect(parse("<p>", { format: "html", validate: true }).warnings[0].text).toContain("only XML can be validated");
  });
});
