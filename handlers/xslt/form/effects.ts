import type { DatabaseSettings } from "../../../engine/database/protocol.js";
import type { EffectSettings, ResponseControl } from "../../../engine/extensions/effects/effects.js";
import type { Setup } from "../../core/contract.js";
import type { Request } from "../../core/request.js";
import { uploadFoldersOf } from "../../shared/uploads.js";
import { writeAccessOf } from "../access/write-access.js";
import type { XsltOptions } from "../options.js";
import { databasesOf } from "./databases.js";
import { Sessions } from "./sessions.js";

/** What the stylesheets of one XSLT object may do besides making a page: use databases and sessions, and save files. */
export class SideEffects {
  private constructor(
    private readonly databases: ReadonlyMap<string, DatabaseSettings>,
    private readonly sessions: Sessions | undefined,
    private readonly allowedOrigins: readonly string[],
  ) {}

  static async create(options: XsltOptions, setup: Setup<keyof XsltOptions>): Promise<SideEffects> {
    uploadFoldersOf(setup.site).push(...options.AllowWrite);
    return new SideEffects(databasesOf(options, setup), await Sessions.create(options, setup), options.AllowOrigin);
  }

  settingsFor(request: Request): EffectSettings {
    const { readOnly, crossSite } = writeAccessOf(request, this.allowedOrigins);
    return { databases: this.databases, readOnly, crossSite, session: this.sessions?.open(request) ?? null };
  }

  /** Adds to the response what the page did with the session. */
  apply(request: Request, control: ResponseControl): void {
    this.sessions?.apply(request, control);
  }
}
