import { defineHandler } from "./contract.js";
import { option } from "./options.js";

export const SendPi3ExpressionClass = defineHandler({
  help: "Answers with the result of an expression.",
  options: {
    Pi3Expression: option.expression("The body. In an HTML or XML type, text from the request is escaped.").required(),
    ContentType: option.text("The media type.").default("text/plain"),
  },
  create:
    ({ Pi3Expression, ContentType }) =>
    (request) => {
      request.response.type = ContentType;
      request.response.body = Pi3Expression.evaluate(request);
      return "COMPLETED";
    },
});
