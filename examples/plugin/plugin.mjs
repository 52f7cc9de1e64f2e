import { defineHandler, option } from "pixsl";

/** A handler class. Because its name ends in "Class", the config also gets a ready object, `RateLimit`. */
export const RateLimitClass = defineHandler({
  phases: ["CheckAccess"],
  options: {
    Requests: option.integer("How many requests one client may make in a period.", { min: 1 }).required(),
    Period: option.seconds("The length of a period.").default("60"),
  },
  create({ Requests, Period }, { site }) {
    const counts = new Map();
    const timer = setInterval(() => counts.clear(), Period * 1000);
    site.onClose(() => clearInterval(timer));
    return (request) => {
      const count = (counts.get(request.client.address) ?? 0) + 1;
      counts.set(request.client.address, count);
      if (count <= Requests) return "CONTINUE";
      request.response.headers.set("Retry-After", String(Math.ceil(Period)));
      return request.fail(429);
    };
  },
});

/** For the config's expressions: `&upper(text)`. */
export const functions = {
  upper: { arity: [1, 1], pure: true, call: ([text]) => text.toUpperCase() },
};

/** For stylesheets: `text:words(.)`. */
export const extensions = [
  {
    namespace: "urn:example:text",
    functions: {
      words: { args: ["string"], returns: "number", pure: true, call: (text) => text.match(/\S+/g)?.length ?? 0 },
    },
  },
];
