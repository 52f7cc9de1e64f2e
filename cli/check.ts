import { checkSite } from "../server/check.js";
import { readConfig } from "../server/load/config-source.js";
import { counted } from "./counted.js";
import { chooseSite } from "./site-argument.js";

export async function check(given: string | undefined): Promise<number> {
  const site = chooseSite(given);
  const { faults, files } = await checkSite(await readConfig(site), console.error);
  for (const fault of faults) console.error(fault);
  const verdict = faults.length === 0 ? "no faults" : counted(faults.length, "fault");
  console.log(`Checked the config and ${counted(files, "file")}: ${verdict}.`);
  return faults.length === 0 ? 0 : 1;
}
