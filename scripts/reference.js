// Writes docs/reference/options.md and assets/config.schema.json from the classes' option schemas: `npm run reference`.
import { writeFileSync } from "node:fs";
import { jsonSchema } from "./reference/json-schema.js";
import { optionsPage } from "./reference/options-page.js";

writeFileSync(new URL("../docs/reference/options.md", import.meta.url), optionsPage());
writeFileSync(new URL("../assets/config.schema.json", import.meta.url), `${JSON.stringify(jsonSchema(), null, 2)}\n`);
