import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const json = (content) => parse(content, { format: "json" });

describe("JSON", () => {
  it("gives the XML of json-to-xml", () => {
    expect(json('{"a b": [1, true, null, ""], "c": {}}').markup).toBe(
      '<map xmlns="http://www.w3.org/2005/xpath-functions"><array key="a b"><number>1</number>' +
        '<boolean>true</boolean><null/><string/></array><map key="c"/></map>',
    );
  });

  it("keeps the digits of numbers, and the order and repeats of keys", () => {
    const { value } = json('{"2": 12345678901234567890, "1": 1.50, "1": -1E3, "__proto__": 0}');
    const members = [1, 2, 3, 4].map((n) => value(`concat(*/*[${n}]/@key, '=', */*[${n}])`));
    expect(members).toEqual(["2=12345678901234567890", "1=1.50", "1=-1E3", "__proto__=0"]);
  });

  it("decodes escapes, and replaces what XML cannot hold", () => {
    expect(json('"<\\"\\\\\\/\\n\\ud83d\\ude00 \\u0000\\ud800"').value("*")).toBe('<"\\/\n😀 \uFFFD\uFFFD');
  });

  it.each(["utf8", "utf16le"])("reads %s with a byte-order mark and Windows line ends", (encoding) => {
    expect(json(Buffer.from('\uFEFF[\r\n"é"\r\n]\r\n', encoding)).value("*")).toBe("é");
  });

  it.each([
    ["[1,\n]", '2:1: expected a JSON value, but found "]"'],
    ["{a: 1}", '1:2: expected a key in double quotes, but found "a"'],
    ["[01]", '1:3: expected "," or "]", but found "1"'],
    ['"C:\\data"', '1:4: JSON has no such escape; a plain backslash is written "\\\\"'],
    ['"a', "1:3: expected the string's closing quote, or an escape such as \\n, but the text ends"],
    ["1 2", '1:3: expected nothing more after the JSON value, but found "2"'],
    [Buffer.from('"é"', "latin1"), "1:2: the text is not valid UTF-8 here; JSON must be saved as UTF-8"],
  ])("refuses %s", (text, message) => {
    expect(faultOf(() => json(text))).toMatchObject({ name: "XmlError", message });
  });
});
