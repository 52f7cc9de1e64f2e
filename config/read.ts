import { dirname, resolve } from "node:path";
import { DataReader } from "./data.js";
import { Faults } from "./errors.js";
import type { ConfigModel } from "./model.js";
import { Pi3Reader } from "./pi3.js";

const emptyModel = (folder: string): ConfigModel => ({
  folder,
  files: [],
  warnings: [],
  libraries: [],
  classes: [],
  objects: [],
});

/** Reads a config file: YAML if its name ends in .yaml, .yml or .json, and otherwise .pi3. */
export async function readConfigFile(path: string): Promise<ConfigModel> {
  const file = resolve(path);
  const model = emptyModel(dirname(file));
  const faults = new Faults();
  try {
    if (/\.(?:ya?ml|json)$/i.test(file)) await (await import("./yaml.js")).readYaml(file, model, faults);
    else await new Pi3Reader(model, faults).read(file);
  } catch (error) {
    faults.add(error, { file, line: 1 });
  }
  faults.throwIfAny();
  return model;
}

/** Reads a config that a program gives as an object. Its faults name the key in place of a line. */
export async function readConfigData(data: unknown, folder: string): Promise<ConfigModel> {
  const model = emptyModel(resolve(folder));
  const faults = new Faults();
  await new DataReader(model, faults, (path) => ({ file: path.join(".") || undefined })).read(data);
  faults.throwIfAny();
  return model;
}
