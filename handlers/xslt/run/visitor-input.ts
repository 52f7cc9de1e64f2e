import { VisitorGuard, type VisitorInput } from "../../../engine/xslt/provenance/visitor-guard.js";
import type { SiteResolver } from "../access/site-resolver.js";
import type { RenderJob, Stage } from "./job.js";

function visitorParameters({ params }: Stage): VisitorInput["parameters"] {
  return new Map(params.flatMap(([name, , lead]) => (lead === undefined ? [] : [[name, lead]])));
}

/** Whether any of a visitor's text comes with the job. */
export function hasVisitorInput({ source, posted, stages }: RenderJob): boolean {
  const hasParameters = stages.some((stage) => visitorParameters(stage).size > 0);
  return hasParameters || posted !== undefined || source.fromVisitor === true;
}

/** A guard for the `document()` calls of each stage. What one stage knows of its result, the next knows of its source. */
export function guardsFor({ source, posted, stages }: RenderJob, resolver: SiteResolver): VisitorGuard[] {
  const wrote = (uri: string) => (source.fromVisitor === true && uri === source.uri) || resolver.isUpload(uri);
  const checkRead = (uri: string, leads: readonly string[]) => resolver.checkVisitorRead(uri, leads);
  const isVisitorsSource = posted !== undefined || source.fromVisitor === true;
  let inSource: VisitorInput["source"] = () => isVisitorsSource;
  return stages.map((stage) => {
    const guard = new VisitorGuard({ source: inSource, parameters: visitorParameters(stage), wrote }, checkRead);
    inSource = (node) => guard.result(node);
    return guard;
  });
}
