import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const html = (content, options) => parse(content, { format: "html", ...options });
const body = (content) => html(content).markup.replace(/^<html><body>|<\/body><\/html>$/g, "");

describe("HTML", () => {
  it.each([
    ["<P CLASS=a>one<p>two<BR>&nbsp;&copy x", '<p class="a">one</p><p>two<br/>\u00a0© x</p>'],
    ["<b>1<i>2</b>3</i>", "<b>1<i>2</i></b><i>3</i>"],
    ["<table><col><tr><td>1</table>", "<table><col/><tr><td>1</td></tr></table>"],
    ["<table><tbody><tr></table>", "<table><tbody><tr/></tbody></table>"],
    ["<input checked hidden @click=x>", '<input checked="checked" hidden=""/>'],
    [
      "<p><script>a < b</script><noscript><i>x</i></noscript>",
      "<p><script>a &lt; b</script><noscript><i>x</i></noscript></p>",
    ],
    ["<div><template><p>x</template></div>", "<div><template><p>x</p></template></div>"],
    ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>', '<svg viewBox="0 0 1 1"/>'],
    ["<p><!--a--b--->", "<p><!--a- -b- --></p>"],
    ["<p>x</p></body>\r\n</html>\r\n\r\n", "<p>x</p>"],
    ["<a@b>\u0001\f</a@b>", "<a_b>\uFFFD </a_b>"],
  ])("reads %j", (text, expected) => {
    expect(body(text)).toBe(expected);
  });

  it("puts XHTML in no namespace, and finds IDs and anchors", () => {
    const { value } = html(
      '<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="de"><title>T</title><p id=p><a name=a>',
    );
    expect(value("concat(/html/head/title, name(id('p')), name(id('a')), boolean(//p[lang('de')]))")).toBe("Tpatrue");
  });

  it("keeps a prefix declared, so that a copy is XML", () => {
    expect(parse(html('<html xmlns:o="urn:o"><o:p>x</o:p>').markup).warnings).toEqual([]);
  });
});

describe("the encoding of HTML", () => {
  const text = (head, bytes, options) =>
    html(Buffer.concat([Buffer.from(`${head}<p>`), Buffer.from(bytes)]), options).value("//p");

  it.each([
    ["", [0xc3, 0xa9], "é"],
    ["", [0x93, 0xe9, 0x80], "“é€"],
    ["<meta charset=koi8-r>", [0xc4, 0xc1], "да"],
    ['<META CONTENT="text/html; charset=Shift_JIS" HTTP-EQUIV="Content-Type">', [0x93, 0xfa], "日"],
    ['<meta charset="iso-8859-1">', [0x80], "€"],
    ['<meta charset="utf-16">', [0xc3, 0xa9], "é"],
    ['<meta charset="no-such">', [0xe9], "é"],
    ['<!-- <meta charset="koi8-r"> --><meta name=about content="a charset=koi8-r">', [0xe9], "é"],
    [`<!--${" ".repeat(2000)}--><meta charset="koi8-r">`, [0xc4, 0xc1], "да"],
  ])("case %# follows the page", (head, bytes, expected) => {
    expect(text(head, bytes)).toBe(expected);
  });

  it("lets the HTTP header overrule the page", () => {
    expect(text("<meta charset=utf-8>", [0xc4, 0xc1], { charset: "koi8-r" })).toBe("да");
  });

  it("refuses bytes that contradict the label", () => {
    expect(faultOf(() => text("<meta charset=utf-8>\n", [0xe9])).message).toMatch(/^2:4: the text is not valid UTF-8/);
  });
});
