import { deflateRawSync, deflateSync } from "node:zlib";
import { okAnswer, rawAnswer } from "../../support/mock-device.js";

const OK = "HTTP/1.1 200 OK";
const XML = "Content-Type: text/xml";
const length = (body) => `Content-Length: ${body.length}`;
const chunked = (body, end = "\r\n", more = "") => [body.length.toString(16) + more, body, "0", "", ""].join(end);

/** Ways in which devices and old programs send a document, and which browsers take. Each closes the connection. */
export const AWKWARD_ANSWERS = {
  "LF line ends": (body) => rawAnswer([OK, XML, length(body)], body, "\n"),
  "HTTP/1.0 with no length": (body) => rawAnswer(["HTTP/1.0 200 OK", XML], body, "\n"),
  "mixed line ends": (body) => `${OK}\r\n${XML}\n${length(body)}\r\n\n${body}`,
  "no reason phrase": (body) => rawAnswer(["HTTP/1.1 200", XML], body),
  "Content-Length twice": (body) => okAnswer(body, length(body)),
  "Content-Type twice": (body) => rawAnswer([OK, "Content-Type: text/html", XML], body),
  "a charset that is none": (body) => rawAnswer([OK, `${XML}; charset=None`], body),
  "a list of equal lengths": (body) => rawAnswer([OK, XML, `${length(body)}, ${body.length}`], body),
  "both a length and chunks": (body) => rawAnswer([OK, XML, length("ab"), "Transfer-Encoding: chunked"], chunked(body)),
  "chunks with LF": (body) => rawAnswer([OK, XML, "Transfer-Encoding: chunked"], chunked(body, "\n"), "\n"),
  "a space after a chunk's size": (body) =>
    rawAnswer([OK, XML, "Transfer-Encoding: chunked"], chunked(body, "\r\n", " ")),
  "a folded header": (body) => okAnswer(body, "X-Note: one", "  two"),
  "a line that is no header": (body) => okAnswer(body, "Device ready"),
  "a space before the colon": (body) => rawAnswer([OK, "Content-Type : text/xml"], body),
  "a control character in a header": (body) => okAnswer(body, "Server: box\x01"),
  "bytes after the body": (body) => `${okAnswer(body)}\r\n\0`,
  "100 Continue first": (body) => `HTTP/1.1 100 Continue\r\n\r\n${okAnswer(body)}`,
  "Content-Encoding: UTF-8": (body) => okAnswer(body, "Content-Encoding: UTF-8"),
  deflate: (body) => okAnswer(deflateSync(body), "Content-Encoding: deflate"),
  "raw deflate": (body) => okAnswer(deflateRawSync(body), "Content-Encoding: deflate"),
};
