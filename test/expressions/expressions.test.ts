import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { didYouMean } from "../../dist/config/nearest.js";
import { ExpressionCompiler } from "../../dist/expressions/compiler.js";
import { compileMask } from "../../dist/expressions/mask.js";
import { configWith, startSite } from "../support/site.js";

const compile = (source, parameters = "") => new ExpressionCompiler(didYouMean).compile(source, parameters);
const serve = (expression) =>
  startSite({ "site.pi3": configWith(`Handle SendPi3Expression Pi3Expression="${expression}"`) });

describe("Pi3Web's documented examples", () => {
  test.each([
    ["Hello, World!", "Hello, World!"],
    ["Line1\\nLine2", "Line1\nLine2"],
    ["The percent character is '%'", "The percent character is %"],
    ["The current process id is $P", `The current process id is ${process.pid}`],
    ["&trunc($P,2)", String(process.pid).slice(0, 2)],
    ["&abbrev(Abcdef,7,...)", "Abcdef"],
    ["&abbrev(Abcdefgh,7,...)", "Abcd..."],
    ["&align(1234,7)", "1234   "],
    ["&align(1234,7,right,-)", "---1234"],
    ["&align(&trunc(text is too big,10),10)", "text is to"],
    ["&cmp(hello,Hello)", ""],
    ["&cmpi(hello,Hello)", "true"],
    ["&if(text,yes,no)", "yes"],
    ["&if(,yes,no)", "no"],
    ["&not(text)", ""],
    ["&not()", "true"],
    ["&regexp(j*n,john)", "true"],
    ["&regexp(b*l,john)", ""],
    ["&trunc(0123,2)", "01"],
  ])("%s", (source, result) => expect(compile(source).constant).toBe(result));

  test("a parameter between doubled quotes", () => {
    expect(compile("''v'' is ''%v''", "v").evaluate({}, { v: "john" })).toBe("'v' is 'john'");
  });

  test("those that need a request", async () => {
    const lookup = "&dblookup(request,rfc822,Content-Type)";
    const site = await serve(
      `[$P|$k] [$t]$h|$r ${lookup} &dbreplace(request,rfc822,Content-Type,text/html) ${lookup} (&_(0,0)&arg(1))`,
    );
    const { text } = await site.get("/../etc/passwd", { "content-type": "application/x-www-form-urlencoded" });
    expect(text.replace(/\[\d+\|\d+\] \[\d\d\/\w{3}\/\d{4}(:\d\d){3} [+-]\d{4}\]/, "")).toBe(
      "127.0.0.1|GET /../etc/passwd HTTP/1.1 application/x-www-form-urlencoded text/html text/html ()",
    );
  });
});

test.each([
  ["\\a\\b\\f\\n\\r\\t\\v", "\x07\\\f\n\r\t\v"],
  ["\\$P \\%v \\&if() \\\\ \\' \\q \\", "$P %v &if() \\ ' q \\"],
  ["'$P, &if(\\n' 'it''s'", "$P, &if(\\n it's"],
  ["$5, 100%, %v, a&b=c, $B, & $", "$5, 100%, %v, a&b=c, $B, & $"],
  ["(a,b) &if(x,f(a,b),c) &if(x,\\,\\)) &if(,a)", "(a,b) f(a,b) ,) "],
  ["&trunc(abcdefg, 5a)|&trunc(abc,x)|&trunc(😀😀,1)", "abcde||😀"],
  ["&align(abc,2)|&align(a,6,left,xy)|&abbrev(abcdef,2,...)", "abc|axyxyx|.."],
  ["&and(a,b)|&and(a,)|&or(,b)|&or(,)", "true||true|"],
  [
    "&lower(ÄB)|&urlencode(a b/é?)|&htmlescape(<a b=\"''\">&)",
    "äb|a%20b%2F%C3%A9%3F|&lt;a b=&quot;&#39;&quot;&gt;&amp;",
  ],
  ["&match(^(a|b)\\d+\\.x$,b12.x)|&match('\\d{2,}',a1)|&match(b,abc)|&match(a\\.b,axb)", "true||true|"],
  ["&regexp(a?c,abc)|&regexp(a.c,abc)|&regexp(b,abc)|&regexp(*.XML,a.xml)", "true|||"],
  ["&env(constructor)", ""],
])("%s", (source, result) => expect(compile(source).constant).toBe(result));

test("&env reads the environment", () => {
  vi.stubEnv("PIXSL_TEST_WORD", "$P");
  expect(compile("&env(PIXSL_TEST_WORD)").constant).toBe("$P");
  vi.unstubAllEnvs();
});

test.each([
  ["&regxp(a,b)", 'unknown function &regxp(). Did you mean "regexp"?'],
  ["&constructor()", "unknown function &constructor()"],
  ["&cmp(a)", "&cmp takes 2 arguments, not 1"],
  ["ab&if(a,b", "&if( at character 3 is not closed"],
  ["it's", "the ' at character 3 is not closed"],
  ["&dblookup(reqest,string,a)", '"reqest" is not a database'],
  ["&match('(',a)", "&match: error parsing regexp"],
  ["&not(".repeat(5000), "nested more than 100 deep"],
])("refuses a malformed expression (%#)", (source, message) => expect(() => compile(source)).toThrow(message));

test("reads headers, the query and cookies, and never evaluates them", async () => {
  const site = await serve(
    "&header(X-A)|&query(q)|&cookie(c)|&header(__proto__)|&query(constructor)|&header(constructor)",
  );
  const { text } = await site.get(
    "/?q=%26env(HOME)",
    Object.fromEntries([
      ["x-a", "$P"],
      ["cookie", "b=1; c=%24f"],
      ["__proto__", "p"],
    ]),
  );
  expect(text).toBe("$P|&env(HOME)|$f|p||");
});

test("Vary names the headers that were read, and no others", async () => {
  const site = await serve("&if(&header(A),&cookie(c),&dblookup(request,rfc822,B))");
  expect((await site.get("/", { a: "1" })).headers.vary).toBe("A, Cookie");
  expect((await site.get("/")).headers.vary).toBe("A, B");
  expect(compile("&header(A)&cookie(c)&dblookup(request,rfc822,B)").headers).toEqual(["a", "cookie", "b"]);
});

test.each([
  ["&dblookup(request,rfc822,x-n)", "a"],
  ["&dblookup(request,rfc822,X-N,0,[&_(2):&_()])", "[0:a][1:b][2:c]"],
  ["&dblookup(request,rfc822,X-N,0,&_(),1,1)&dblookup(request,rfc822,X-N,,,1,2)", "bbc"],
  ["&dblookup(request,rfc822,X-N,,&dblookup(request,rfc822,X-N,,&_(0,1)&_(),0,0))", "aabaca"],
  ["&dbreplace(response,string,k,v)&dblookup(response,string,,,;&_(1)=&_(0))&dblookup(response,string,K)", "v;k=v"],
  [
    "&dbreplace(program,string,k,v)|&dblookup(response,string,k)|&dblookup(response,string,k,x | pidbflag_propagateup)",
    "v||v",
  ],
  ["&dbreplace(host,opaque,k,1)&dbreplace(request,opaque,k,2,PROPAGATEUP)&dblookup(host,opaque,k)", "122"],
])("databases: %s", async (source, result) => {
  const site = await serve(source);
  expect((await site.get("/", { "x-n": ["a", "b", "c"] })).text).toBe(result);
});

test("a mask agrees with the regular expression that it stands for", () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });
  const agrees = (mask, subject) =>
    compileMask(mask)(subject) ===
    new RegExp(`^${mask.replaceAll("?", ".").replaceAll("*", ".*")}$`, "su").test(subject);
  fc.assert(fc.property(text("a", "b", "*", "?", "😀"), text("a", "b", "\n", "😀"), agrees), {
    seed: 1,
    numRuns: 3000,
  });
});

test("a mask with many stars does not backtrack", () => {
  expect(compileMask(`${"*a?".repeat(50)}*b*`)("a".repeat(100_000))).toBe(false);
});
