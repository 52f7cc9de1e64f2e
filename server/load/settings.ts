import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import {
  AlreadyReported,
  ConfigError,
  describePlace,
  type Faults,
  messageOf,
  type Place,
} from "../../config/errors.js";
import { type ConfigModel, type Definition, hasKey } from "../../config/model.js";
import { didYouMean } from "../../config/nearest.js";
import { readOptions, type Schema, type Values } from "../../config/option.js";
import { classLineOf } from "../../config/registry.js";
import { describeFileFault } from "../../config/text.js";
import { statOf } from "../../handlers/shared/files.js";
import { DISPATCHER_CLASS, ROOT_OPTION, type Settings, SITE_OPTIONS } from "./dispatcher-options.js";

const classNameOf = (definition: Definition) => classLineOf(definition)?.text.replaceAll('"', "");

export const isDispatcher = (definition: Definition) => classNameOf(definition) === DISPATCHER_CLASS;

/** The object `Main`, or else the only dispatcher. */
export function findRoot({ objects, files }: ConfigModel): Definition {
  const dispatchers = objects.filter(isDispatcher);
  const main = dispatchers.find(({ name }) => name === "Main");
  if (main || dispatchers.length === 1) return main ?? dispatchers[0];
  if (dispatchers.length > 1) {
    const names = dispatchers.map(({ name }) => name).join(", ");
    throw new ConfigError(`there are several dispatchers (${names}); name the root "Main"`, dispatchers[1].place);
  }
  for (const object of objects) {
    const advice = didYouMean(classNameOf(object) ?? "", [DISPATCHER_CLASS]);
    if (advice)
      throw new ConfigError(`there is no class "${classNameOf(object)}".${advice}`, classLineOf(object)?.place);
  }
  const place = objects.find(({ name }) => name === "Main")?.place ?? (files[0] ? { file: files[0], line: 1 } : {});
  throw new ConfigError(`the config needs an object Main whose Class is ${DISPATCHER_CLASS}`, place);
}

export function placeOfOption({ settings, place }: Definition, key: string): Place {
  return settings.find((setting) => hasKey(setting, key))?.place ?? place;
}

export const linesFor = ({ settings }: Definition, schema: Schema) =>
  settings.filter((setting) => Object.keys(schema).some((key) => hasKey(setting, key)));

/** The root's own settings. After a fault they are the defaults, so that the rest of the config can still be checked. */
export async function readSettings(root: Definition, folder: string, faults: Faults): Promise<Settings> {
  async function read<S extends Schema>(schema: S, from: string): Promise<Values<S>> {
    const attempt = (lines: Definition["settings"]) =>
      readOptions(DISPATCHER_CLASS, schema, [lines], root.place, { root: from, faults });
    return attempt(linesFor(root, schema)).catch((error) => {
      if (error instanceof AlreadyReported) return attempt([]);
      throw error;
    });
  }
  const { ServerRoot } = await read(ROOT_OPTION, folder);
  if (!statOf(ServerRoot)?.isDirectory()) {
    faults.add(`ServerRoot ${describePlace({ file: ServerRoot })} is not a folder`, placeOfOption(root, "ServerRoot"));
  }
  return { ServerRoot, ...(await read(SITE_OPTIONS, ServerRoot)) };
}

export interface Credentials {
  readonly cert: Buffer;
  readonly key: Buffer;
}

export async function readCredentials(root: Definition, settings: Settings): Promise<Credentials | undefined> {
  const { TLSCertificate, TLSKey = TLSCertificate } = settings;
  if (TLSCertificate === undefined || TLSKey === undefined) {
    const asker = TLSKey ? "TLSKey" : settings.Listen.some(({ secure }) => secure) && "Listen";
    if (asker) throw new ConfigError("TLS needs the option TLSCertificate", placeOfOption(root, asker));
    return undefined;
  }
  const read = (file: string, key: string) =>
    readFile(file).catch((cause) => {
      throw new ConfigError(describeFileFault(file, cause), placeOfOption(root, key));
    });
  const credentials = { cert: await read(TLSCertificate, "TLSCertificate"), key: await read(TLSKey, "TLSKey") };
  try {
    createSecureContext(credentials);
  } catch (cause) {
    const reason = `TLSCertificate and TLSKey must be a matching pair of PEM files (${messageOf(cause)})`;
    throw new ConfigError(reason, placeOfOption(root, "TLSCertificate"));
  }
  return credentials;
}
