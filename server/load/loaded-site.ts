import { realpathSync } from "node:fs";
import type { Extension } from "../../engine/extensions/contract.js";
import type { Metrics } from "../../handlers/core/metrics.js";
import { Database } from "../../handlers/core/pi3-database.js";
import type { Request } from "../../handlers/core/request.js";
import type { Host, LogFile, LogFormat, Mapping, Site } from "../../handlers/core/site.js";
import { statOf } from "../../handlers/shared/files.js";
import { VirtualHost } from "../../handlers/standard/virtual-hosts.js";
import { BatchedLog, FileLog, SiteLog, streamLog } from "../logs.js";
import type { Settings } from "./dispatcher-options.js";
import { MappingTable } from "./mapping-table.js";
import { mediaTypeFinder } from "./media-types.js";

/** What a server gives to each config that it loads. */
export interface Surroundings {
  readonly metrics: Metrics;
  readonly dev?: boolean;
  /** How many processes load the config. Default: 1. */
  readonly workers?: number;
  /** Nobody is being served: write no access log, and open no log file. */
  readonly dryRun?: boolean;
  /** Takes the error log's lines, where the config names no file. Default: standard error. */
  readonly errorLog?: LogFile;
  /** The form of the error log's lines, and the default for access logs. Default: text. */
  readonly logFormat?: LogFormat;
}

const NO_LOG: LogFile = { write() {} };

function openStandardOutput(site: Site): LogFile {
  const log = new BatchedLog(process.stdout);
  site.onClose(() => log.flush());
  return log;
}

/** The `Site` of one loaded config, with what only the server needs: its settings, its log files and its end. */
export class LoadedSite implements Site {
  readonly root: string;
  readonly dev: boolean;
  readonly workers: number;
  readonly serverStamp: string;
  readonly cacheSize: number;
  readonly memoryBudget: number | undefined;
  readonly defaultMediaType: string;
  readonly metrics: Metrics;
  readonly log: SiteLog;
  readonly logFormat: LogFormat;
  readonly mediaTypeOf: (file: string) => string | undefined;
  readonly trustsProxy: (address: string) => boolean;
  readonly database = new Database("program");
  readonly hostNames: string[] = [];
  readonly protectedFiles: string[] = [];
  readonly extensions: Extension[] = [];
  readonly extensionModules: string[] = [];
  defaultHost: Host = new VirtualHost("");
  mappingTable = new MappingTable([]);

  private readonly values = new Map<unknown, unknown>();
  private readonly logFiles = new Map<string, FileLog>();
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly fallbackLog: SiteLog;

  constructor(
    readonly settings: Settings,
    private readonly surroundings: Surroundings,
  ) {
    this.root = settings.ServerRoot;
    this.dev = surroundings.dev ?? false;
    this.workers = surroundings.workers ?? 1;
    this.serverStamp = settings.ServerStamp;
    this.cacheSize = settings.CacheSize;
    this.memoryBudget = settings.MemoryBudget;
    this.defaultMediaType = settings.DefaultMIMEType;
    this.metrics = surroundings.metrics;
    this.logFormat = surroundings.logFormat ?? "text";
    this.fallbackLog = new SiteLog(surroundings.errorLog ?? streamLog(process.stderr), this.logFormat);
    this.log = new SiteLog(this.fallbackLog.errors, this.logFormat);
    this.mediaTypeOf = mediaTypeFinder([...(settings.MIMEFile ?? []), ...settings.AddMIMEEntry]);
    this.trustsProxy = (address) => settings.TrustProxy.some((covers) => covers(address));
  }

  get mappings(): readonly Mapping[] {
    return this.mappingTable.all;
  }

  mappingsFor(request: Request): readonly Mapping[] {
    return this.mappingTable.select(request);
  }

  shared<Value>(create: (site: Site) => Value): Value {
    if (!this.values.has(create)) this.values.set(create, create(this));
    return this.values.get(create) as Value;
  }

  onClose(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  protect(file: string): void {
    // A link may be pointed elsewhere later, so it counts as well as its target.
    for (const path of [file, statOf(file)?.isFile() ? realpathSync.native(file) : file]) {
      if (!this.protectedFiles.includes(path)) this.protectedFiles.push(path);
    }
  }

  openLog(file?: string): LogFile {
    // These cannot be opened by name when they are sockets, as under systemd.
    if (file === undefined || file === "/dev/stdout")
      return this.surroundings.dryRun ? NO_LOG : this.shared(openStandardOutput);
    if (file === "/dev/stderr") return streamLog(process.stderr);
    this.protect(file);
    if (this.surroundings.dryRun) return NO_LOG;
    const log = this.logFiles.get(file) ?? new FileLog(file, (text) => this.fallbackLog.error(text));
    this.logFiles.set(file, log);
    return log;
  }

  reopenLogs(): void {
    for (const log of this.logFiles.values()) {
      try {
        log.reopen();
      } catch (error) {
        this.fallbackLog.error((error as Error).message);
      }
    }
  }

  async close(): Promise<void> {
    for (let cleanUp = this.cleanUps.pop(); cleanUp; cleanUp = this.cleanUps.pop()) {
      try {
        await cleanUp();
      } catch (error) {
        this.log.error(error);
      }
    }
    for (const log of this.logFiles.values()) log.close();
  }
}
