import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse, parseFiles } from "../../support/xml.js";

const DOCTYPE = '<!doctype Book public "-//OASIS//DTD DocBook V4.1//EN"';
const sgml = (content) => parse(content, { format: "docbook" });

describe("DocBook SGML", () => {
  it.each([
    ["<PARA Role=Big ID='x'>a <Emphasis>b</> c</Para>", '<para role="Big" id="x">a <emphasis>b</emphasis> c</para>'],
    [
      "<para><xref linkend=a>b<anchor id=c></anchor><co id=d/>e",
      '<para><xref linkend="a"/>b<anchor id="c"/><co id="d"/>e</para>',
    ],
    ["<para><ulink url=http://a.example/b?c=1>d</ulink>", '<para><ulink url="http://a.example/b?c=1">d</ulink></para>'],
    ["<para><command/ls/ and/or", "<para><command>ls</command> and/or</para>"],
    ["<para>&eacute;t&eacute &mdash;&agr;&OHgr;&#65; a < b & c", "<para>été —αΩA a &lt; b &amp; c</para>"],
    ["<orderedlist Compact numeration=LowerAlpha>", '<orderedlist spacing="compact" numeration="loweralpha"/>'],
    ["<note><title>a \n <para>b <i>c </i> \n</note>", "<note><title>a</title><para>b <i>c </i></para></note>"],
    ["<screen>\n a\n\n b\n</screen>", "<screen> a\n\n b</screen>"],
    ["<screen><![ CDATA [<a>&b;]]><![RCDATA[<&lt;]]]></screen>", "<screen>&lt;a&gt;&amp;b;&lt;&lt;]</screen>"],
    ['<para><?dbhtml filename="a"><!-- c -- ><!>', '<para><?dbhtml filename="a"?><!-- c --></para>'],
  ])("reads %j", (text, expected) => {
    expect(sgml(text).markup).toBe(expected);
  });

  it.each([
    [
      "<book><chapter><title>A<para>1<para>2<sect1><title>B<sect2><para>3<sect1><para>4<chapter><para>5",
      "<book><chapter><title>A</title><para>1</para><para>2</para><sect1><title>B</title><sect2><para>3</para></sect2></sect1><sect1><para>4</para></sect1></chapter><chapter><para>5</para></chapter></book>",
    ],
    [
      "<note><para>1<itemizedlist><listitem><para>2<listitem><para>3</itemizedlist>4<para>5</note>",
      "<note><para>1<itemizedlist><listitem><para>2</para></listitem><listitem><para>3</para></listitem></itemizedlist>4</para><para>5</para></note>",
    ],
    [
      "<variablelist><varlistentry><term>a<term>b<listitem><para>1<varlistentry><term>c",
      "<variablelist><varlistentry><term>a</term><term>b</term><listitem><para>1</para></listitem></varlistentry><varlistentry><term>c</term></varlistentry></variablelist>",
    ],
    [
      "<tgroup><colspec><thead><row><entry>a<tbody><row><entry>b<entry><para>c<row><entry>d",
      "<tgroup><colspec/><thead><row><entry>a</entry></row></thead><tbody><row><entry>b</entry><entry><para>c</para></entry></row><row><entry>d</entry></row></tbody></tgroup>",
    ],
    [
      "<bookinfo><title>T<author><firstname>A<surname>B</author></bookinfo>",
      "<bookinfo><title>T</title><author><firstname>A</firstname><surname>B</surname></author></bookinfo>",
    ],
  ])("supplies the end tags of %s, and reads the full form the same", (text, expected) => {
    expect(sgml(text).markup).toBe(expected);
    expect(sgml(expected).markup).toBe(expected);
  });

  it("does not end an element whose end tag is still to come", () => {
    const text = "<title>By <author><surname>A</surname></author><footnote><para>n</para></footnote></title>";
    expect(sgml(text).markup).toBe(text);
  });

  it("lets a reference find its ID in any case", () => {
    expect(sgml("<book><xref linkend=INTRO><chapter id=Intro>").value("name(id(//@linkend))")).toBe("chapter");
  });

  it("reads a book of several files, with its entities and marked sections", () => {
    const { markup, warnings, document } = parseFiles(
      {
        "book.sgml": `${DOCTYPE} [
          <!entity % ISOlat1 PUBLIC "ISO 8879:1986//ENTITIES Added Latin 1//EN"> %ISOlat1;
          <!ENTITY % draft "IGNORE" -- or INCLUDE -->
          <!ENTITY % names SYSTEM "names.ent"> %names
          <!ELEMENT extra - O (#PCDATA) -(footnote)>
          <![ %draft; [ <!ENTITY state "draft"> ]]> <!ENTITY state CDATA "<final>">
          <!ENTITY one SYSTEM "one.sgml"> <!ENTITY logo SYSTEM "logo.gif" NDATA GIF>
        ]>\r\n<book lang="&state;">&one;<![ %draft [<para>no]]><![ INCLUDE [<chapter>]]></book>`,
        "names.ent": '<!ENTITY product "<application>Tool</>"><!ENTITY eacute SDATA "[eacute]">',
        "one.sgml": Buffer.from("<chapter><para>&product; é&eacute;", "latin1"),
      },
      { format: "docbook" },
    );
    expect(markup).toBe(
      '<book lang="&lt;final&gt;"><chapter><para><application>Tool</application> éé</para></chapter><chapter/></book>',
    );
    expect(document.unparsedEntities.get("logo")).toMatch(/\/logo\.gif$/);
    expect(warnings).toMatchObject([{ column: 26, text: expect.stringContaining("is read as windows-1252") }]);
  });

  it("keeps an unknown reference as text, with a warning", () => {
    expect(sgml("<para>AT&T")).toMatchObject({ markup: "<para>AT&amp;T</para>", warnings: [{ line: 1, column: 9 }] });
  });

  it.each([
    ["<book>\n</para>", "2:1: </para> ends an element that is not open"],
    ["<book></book><book>", "1:14: a document can have only one root element"],
    ["\n plain", "2:2: text cannot stand outside the root element"],
    ['<book id="a>', '1:10: this text is never closed by "'],
    [`${DOCTYPE}>`, "1:56: the document has no root element"],
  ])("refuses %j", (text, message) => {
    expect(faultOf(() => sgml(text)).message).toBe(message);
  });
});
