import { describe, expect, it } from "vitest";
import { runPixsl } from "../support/command.js";
import { makeFolder } from "../support/site.js";

const FILES = {
  "a.xml": '<list xmlns:p="urn:p"><!--c--><book id="a">R &amp; D</book><book id="b"><p:note>é</p:note></book></list>',
  "feed.xml": '<feed xmlns="urn:feed"><entry>1</entry></feed>',
};
const xpath = (args, input) => runPixsl(["xpath", ...args], { cwd: makeFolder(FILES), input });

describe("pixsl xpath", () => {
  it.each([
    [["//book[1] | //comment()", "a.xml"], '<!--c-->\n<book xmlns:p="urn:p" id="a">R &amp; D</book>\n'],
    [["//@id | //text()", "a.xml"], "a\nR & D\nb\né\n"],
    [["--text", "//p:note", "a.xml"], "é\n"],
    [["count(//*) div 8", "a.xml", "feed.xml"], "0.5\n0.25\n"],
    [["-1 > 0", "a.xml"], "false\n"],
    [["--context", "//book", "concat(position(), '/', last(), @id)", "a.xml"], "1/2a\n2/2b\n"],
    [["-N", "f=urn:feed", "//f:entry + //_:entry", "feed.xml"], "2\n"],
  ])("prints %j", (args, stdout) => {
    expect(xpath(args)).toMatchObject({ status: 0, stdout, stderr: "" });
  });

  it("reads standard input, in any format", () => {
    expect(xpath(["--html", "//a/@href", "-"], "<A HREF=x>").stdout).toBe("x\n");
    expect(xpath(["--json", "sum(//_:number)", "-"], "[1, 2]").stdout).toBe("3\n");
  });

  it("exits with 1 when nothing is selected, and points out a default namespace", () => {
    expect(xpath(["//entry", "a.xml"])).toMatchObject({ status: 1, stdout: "", stderr: "" });
    expect(xpath(["//entry", "feed.xml"]).stderr).toContain("write _:feed for feed");
  });

  it.each([
    [["//book[", "a.xml"], 'in the expression "//book["'],
    [["//q:x", "a.xml"], 'the prefix "q" is not declared'],
    [["/", "gone.xml"], "gone.xml does not exist"],
    [["--context", "1", ".", "a.xml"], "--context must select nodes"],
    [["-N", "f", ".", "a.xml"], "PREFIX=URI"],
    [["/"], "an expression and a file are needed"],
  ])("exits with 2 for %j", (args, message) => {
    expect(xpath(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });
});
