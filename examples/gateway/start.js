import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { createServer } from "pixsl";
import { service } from "./service.js";

await once(service.listen(0, "127.0.0.1"), "listening");
process.env.RATES_URL = `http://127.0.0.1:${service.address().port}`;

const server = await createServer(fileURLToPath(new URL("site.pi3", import.meta.url)));
console.log(`Listening on ${await server.listen({ port: Number(process.env.PORT ?? 8080) })}`);
