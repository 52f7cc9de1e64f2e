// A Koa app whose routes answer in XML. Run `node examples/koa/app.js`; PORT sets the port.
import { fileURLToPath } from "node:url";
import Koa from "koa";
import Router from "koa-router";
import { createMiddleware, xslt } from "pixsl";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const planets = new Map(Object.entries({ Mercury: 0, Venus: 0, Earth: 1, Mars: 2 }));
const planet = (name) => `<planet name="${name}" moons="${planets.get(name)}"/>`;

const router = new Router();
router.get("/", (ctx) => {
  ctx.type = "xml";
  ctx.body = `<planets>${[...planets.keys()].map(planet).join("")}</planets>`;
});
router.get("/planets/:name", (ctx) => {
  ctx.assert(planets.has(ctx.params.name), 404);
  ctx.type = "xml";
  ctx.body = planet(ctx.params.name);
});

const app = new Koa();
// A folder of XML documents with their own stylesheet, under /help.
app.use(await createMiddleware(here("help"), { mountPath: "/help" }));
// Browsers get the routes' XML as pages; programs get it as it is.
app.use(xslt({ DefaultStylesheet: here("style/planets.xsl"), Audience: "browsers" }));
app.use(router.routes());

const server = app.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}/`);
});
