import { expect, test } from "vitest";
import { createServer } from "../../dist/index.js";
import { configWith, object, refusalOf } from "../support/site.js";

test.each([
  ["Handel SendFile", 'FlexibleHandlerClass has no option "Handel". Did you mean "Handle"?'],
  ["Handle SendFlie", 'there is no object "SendFlie". Did you mean "SendFile"?'],
  ["Handle constructor", 'there is no object "constructor".'],
  ["Mapping SendFile", "SendFile does not serve the Mapping phase; it serves Handle"],
  ["Mapping PathMapper From=/", "PathMapperClass needs the option To"],
  ["Mapping PathMapper Too=x", 'PathMapperClass has no option "Too". Did you mean "To"?'],
  ["Mapping PathMapper From=docs To=.", 'From must start with a slash, as in "/docs"'],
  ['Mapping PathMapper To="x', "a quote on this line is not closed, or no space follows it"],
  ["Handle SendFile # why", "a comment needs a line of its own"],
  ["Handle SendFile SendFile", '"SendFile" follows the object SendFile, but is not Key="value"'],
  ['Handle SendFile Condition="&cnp(a,b)"', 'in "&cnp(a,b)": unknown function &cnp(). Did you mean "cmp"?'],
  ["Handle ReturnCode ReturnCode=COMPLETE", 'ReturnCode does not know "COMPLETE". Did you mean "COMPLETED"?'],
  ["Handle StatusCode StatusCode=99", 'StatusCode must be a whole number from 200 to 599, not "99"'],
  ["Handle Site", "these objects form a cycle: Site -> Site"],
  ["CheckAuth BasicAuth UserFile=none", "none does not exist"],
  ["HostMap VirtualHostByName Host=SendFile", "SendFile is a SendFileClass, not a VirtualHostClass"],
  [
    "Route /a/*",
    'Route "/a/*" is malformed: Missing parameter name at index 4. Write ":name" for a segment, "*rest" for a wildcard.',
  ],
  ["include nowhere.pi3", "nowhere.pi3 does not exist"],
  ["include site.pi3", "this include leads back to itself"],
  ["Name Again", "this <Object> already has a Name, on line 2"],
])("%s", async (line, message) => {
  expect(await refusalOf({ "site.pi3": configWith(line) })).toBe(`site.pi3:4: ${message}`);
});

test.each([
  ["KeepOpen maybe", 'KeepOpen must be Yes or No, not "maybe"'],
  ["ServerRoot nowhere", "ServerRoot nowhere is not a folder"],
  ["Listen 99999", 'Listen must be PORT, HOST:PORT or *:PORT, not "99999"'],
  ["Listen https://*:443", "TLS needs the option TLSCertificate"],
  ["TLSCertificate site.pi3", "TLSCertificate and TLSKey must be a matching pair of PEM files"],
  ["TrustProxy 10.0.0.0/33", "TrustProxy takes addresses"],
  ["ErrorDocument /404.xml", "ErrorDocument must be a status and a path"],
  ["AddMIMEEntry text/css css", "AddMIMEEntry must be an extension and a type"],
  ["MIMEFile none.typ", "none.typ does not exist"],
  ["ErrorLogFile .", "is a folder"],
  ["Compres Yes", 'HTTPDispatcherClass has no option "Compres". Did you mean "Compress"?'],
  ["Handlers Main", "these objects form a cycle: Main -> Main"],
])("the dispatcher's %s", async (main, message) => {
  const refusal = await refusalOf({ "site.pi3": configWith("Handle SendFile", { main }) });
  expect(refusal).toMatch(/^site\.pi3:10: [^\n]+$/);
  expect(refusal).toContain(message);
});

test.each([
  ["", "site.pi3:1: the config needs an object Main whose Class is HTTPDispatcherClass"],
  ["<Object>\nName A", "site.pi3:1: this <Object> has no </Object>"],
  ["<Objet>\n</Objet>", 'site.pi3:1: <Objet> is not <Object>, <Class> or <Library>. Did you mean "Object"?'],
  ["\nName A", 'site.pi3:2: "Name" stands outside <Object>, <Class> and <Library>'],
  [
    object("Main", "HTTPDispatcher"),
    'site.pi3:3: there is no class "HTTPDispatcher". Did you mean "HTTPDispatcherClass"?',
  ],
  [
    configWith("", { more: object("Site", "SendFileClass") }),
    "site.pi3:12: the object Site is already defined at site.pi3:1",
  ],
])("the file's structure (%#)", async (text, message) => expect(await refusalOf({ "site.pi3": text })).toBe(message));

test("lists every fault, those of unused objects too", async () => {
  const more = object("Unused", "RedirectClass", "To /a\nTo /b") + object("Typo", "SendFileClas");
  const refusal = await refusalOf({ "site.pi3": configWith("Handle A\nHandle B", { main: "Workers 0", more }) });
  expect(refusal.split("\n").map((line) => line.split(":")[1])).toEqual(["4", "5", "11", "17", "21"]);
});

test.each([
  [
    "    Handlers:\n      - SendFile\n      - Redirect:\n          Too: /a",
    '7: RedirectClass has no option "Too". Did you mean "To"?',
  ],
  ["    Handlers: [SendFile\n  B: 1", "5: this is not valid YAML"],
  [
    "    Handlers:\n      - SendFile:\n          Condition: &regexp(*.xml,$f)",
    "6: a value that starts with &regexp(*.xml",
  ],
  [
    "    Handlers:\n      - RefuseFileByMask:\n          Mask: *.bak",
    "6: a value that starts with *.bak needs quotes in YAML",
  ],
  [
    "    Handlers:\n      - SendFile:\n        Condition: x",
    "5: Handlers takes a value, a list, or a map with one key",
  ],
  ["    Handlers: SendFile\nobjcts: {}", '5: a config has no section "objcts". Did you mean "objects"?'],
  ["    Handlers: &a { FlexibleHandler: { Handle: *a } }", "4: arguments are nested too deeply"],
])("YAML faults have their line (%#)", async (rest, message) => {
  expect(await refusalOf({ "site.yaml": `objects:\n  Main:\n    Class: HTTPDispatcherClass\n${rest}` })).toContain(
    `site.yaml:${message}`,
  );
});

test("a config object's faults name their key", async () => {
  const loading = createServer({ objects: { Main: { Class: "HTTPDispatcherClass", Handlers: ["SendFile", "Nope"] } } });
  await expect(loading).rejects.toThrow('objects.Main.Handlers.1: there is no object "Nope".');
});
