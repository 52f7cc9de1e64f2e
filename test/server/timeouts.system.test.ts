import { expect, onTestFinished, test } from "vitest";
import { open } from "../support/connection.js";
import { until } from "../support/daemon.js";
import { configWith, startSite } from "../support/site.js";

const STYLE = '<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>';
const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const serve = (main) => startSite({ "site.pi3": configWith("Handle SendPi3Expression Pi3Expression=hello", { main }) });

test.each([
  ["KeepOpen Off", ["close"]],
  ["KeepOpenTimeout 0", ["close"]],
  ["KeepOpenCount 3\nKeepOpenTimeout 1", ["keep-alive", "keep-alive", "close"]],
  ["KeepOpenTimeout 1", ["keep-alive"]],
])("%j ends the connection", async (main, expected) => {
  const connection = open(await serve(main));
  for (let count = 1; count <= expected.length; count++) {
    connection.socket.write(GET);
    await until(() => connection.received.split("hello").length > count);
  }
  await connection.closed;
  expect(connection.received.match(/(?<=Connection: ).*/g)).toEqual(expected);
});

test.each([
  ["HeaderTimeout 0.2", "GET / HTTP/1.1\r\nHost:"],
  ["HeaderTimeout 0.2", ""],
  ["RequestTimeout 0.2", "POST /a.xml HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: 9\r\n\r\n<a"],
])("%s cuts off a client that sends slowly (%#)", async (main, start) => {
  const site = await startSite({
    "site.pi3": configWith("Mapping PathMapper To=.\nHandle XSLT", { main }),
    "a.xml": "<?xml-stylesheet href='a.xsl' type='text/xsl'?><a/>",
    "a.xsl": STYLE,
  });
  const connection = open(site);
  connection.socket.write(start);
  await connection.closed;
  expect(connection.received).toContain("408 Request Timeout");
});

test("a body that goes on past MaxBodySize gets its 413, and then loses the connection", async () => {
  const config = configWith("Mapping PathMapper To=.\nHandle XSLT DefaultStylesheet=a.xsl MaxBodySize=1k");
  const connection = open(await startSite({ "site.pi3": config, "a.xml": "<a/>", "a.xsl": STYLE }));
  connection.socket.write(
    "POST /a.xml HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\nTransfer-Encoding: chunked\r\n\r\n",
  );
  const sending = setInterval(() => connection.socket.write(`400\r\n${"x".repeat(1024)}\r\n`), 20);
  onTestFinished(() => clearInterval(sending));
  await connection.closed;
  expect(connection.received).toMatch(/^HTTP\/1.1 413 .*MaxBodySize/s);
});
