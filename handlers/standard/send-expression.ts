import { escapeMarkup } from "../../expressions/escape.js";
import type { Part } from "../../expressions/expression.js";
import { defineHandler } from "../core/contract.js";
import { option } from "../core/options.js";

const asMarkup = ({ text, fromRequest, form }: Part) => (fromRequest && form !== "markup" ? escapeMarkup(text) : text);

export const SendPi3ExpressionClass = defineHandler({
  help: "Answers with the result of an expression.",
  options: {
    Pi3Expression: option.expression("The body. In an HTML or XML type, text from the request is escaped.").required(),
    ContentType: option.text("The media type.").default("text/plain"),
  },
  create({ Pi3Expression, ContentType }) {
    const isMarkup = /^[^;]*[/+](?:html|xml)\s*(?:;|$)/i.test(ContentType);
    return (request) => {
      const { response } = request;
      response.type = ContentType;
      if (Pi3Expression.fromRequest) response.headers.set("X-Content-Type-Options", "nosniff");
      response.body = isMarkup ? Pi3Expression.parts(request).map(asMarkup).join("") : Pi3Expression.evaluate(request);
      return "COMPLETED";
    };
  },
});
