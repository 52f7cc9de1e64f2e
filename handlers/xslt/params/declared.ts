import { ResourceError } from "../../../engine/errors.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import { ResourceCache } from "../../../engine/resources/resource-cache.js";
import type { Request } from "../../core/request.js";
import type { Site } from "../../core/site.js";
import { cacheShare } from "../../shared/cache-shares.js";
import type { Access } from "../access/access.js";
import { failureOf } from "../failures.js";
import type { Reporter } from "../run/logging.js";
import type { Scheduler } from "../run/scheduler.js";
import type { Choice } from "../stylesheet/choose.js";

type Named = Pick<Choice, "uri" | "within" | "namedAt">;

const createCache = (site: Site) =>
  new ResourceCache<ReadonlySet<string>>(cacheShare(site, "declaredParameters"), (names) => names.size * 200);

/** A stylesheet that cannot be read is reported at the instruction that names it. */
export function atInstruction(failure: Error, namedAt: Choice["namedAt"]): Error {
  if (!(failure instanceof ResourceError) || failure.file !== undefined || namedAt === undefined) return failure;
  return new ResourceError(failure.code, `the stylesheet ${failure.reason}`, namedAt);
}

/** Knows which parameters each stylesheet declares, whichever thread has compiled it. */
export class DeclaredParameters {
  private readonly declarations: ReturnType<typeof createCache>;
  private readonly underWay = new Map<string, Promise<unknown>>();

  constructor(
    site: Site,
    private readonly settingsKey: string,
    private readonly scheduler: Scheduler,
    private readonly reporter: Reporter,
  ) {
    this.declarations = site.shared(createCache);
  }

  /** Compiles the stylesheet if it is new or has changed, and rejects if that fails. */
  async parametersOf(named: Named, access: Access, request?: Request): Promise<ReadonlySet<string>> {
    const key = this.keyOf(named);
    const find = () => whenDownloaded(() => this.declarations.find(key, access.resolver));
    let declared = await find();
    if (declared === undefined && this.underWay.has(key)) {
      await this.underWay.get(key)?.catch(() => {});
      declared = await find();
    }
    return declared ?? this.compile(named, access, request);
  }

  /** As `parametersOf`, but it asks the engine even if the parameters are known. */
  async compile(named: Named, access: Access, request?: Request): Promise<ReadonlySet<string>> {
    const { uri, within, namedAt } = named;
    const key = this.keyOf(named);
    const compiling = this.scheduler.run({ kind: "compile", stylesheet: { uri, within } }, access);
    this.underWay.set(key, compiling);
    const report = await compiling.finally(() => this.underWay.delete(key));
    this.reporter.pass(report, request);
    if (report.failure) throw failureOf({ ...report, failure: atInstruction(report.failure, namedAt) }, access);
    this.declarations.store(key, access.resolver, report.product, report.record);
    return report.product;
  }

  private keyOf({ uri, within }: Named): string {
    return `${this.settingsKey} ${within?.content?.digest ?? ""} ${uri}`;
  }
}
