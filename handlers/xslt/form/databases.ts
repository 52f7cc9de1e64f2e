import { stopIdleDatabases } from "../../../engine/database/line.js";
import type { DatabaseSettings } from "../../../engine/database/protocol.js";
import { checkDriverInstalled, settingsOf } from "../../../engine/database/settings.js";
import type { Setup } from "../../core/contract.js";
import type { XsltOptions } from "../options.js";

/** SQLite's own files stand beside the database. */
const SQLITE_SUFFIXES = ["", "-wal", "-shm", "-journal"];

/** The databases of an XSLT object, by name. Their files are kept from visitors and documents. */
export function databasesOf(options: XsltOptions, setup: Setup<keyof XsltOptions>): Map<string, DatabaseSettings> {
  const databases = new Map<string, DatabaseSettings>();
  for (const { value: name, args, place } of options.Database) {
    try {
      const database = settingsOf({ file: args.File, url: args.URL, setup: args.Setup?.text }, options.Timeout * 1000);
      checkDriverInstalled(database);
      databases.set(name, database);
    } catch (error) {
      setup.fault(error, place);
    }
    if (args.File) for (const suffix of SQLITE_SUFFIXES) setup.protect(args.File + suffix);
    if (args.Setup) setup.protect(args.Setup.file);
  }
  if (databases.size > 0) setup.site.onClose(stopIdleDatabases);
  return databases;
}
