import { messageOf } from "../../config/errors.js";

export interface RouteMatch {
  readonly parameters: readonly [name: string, value: string][];
  /** The path with the pattern's own letter case and final slash. */
  readonly spelling: string;
}

/** Matches a decoded path against a pattern such as `/books/:id`. */
export type Route = (path: string) => RouteMatch | undefined;

/** A parameter, a wildcard, a brace or an escape: the parts of a pattern that stand in no path. */
const PATTERN_SYNTAX = /\\(.)|[:*](?:"[^"]*"|[$\p{ID_Continue}]+)|[{}]/gu;

/** Gives each character that no parameter captured the case that it has in the pattern's literal text. */
function respell(path: string, captured: readonly (readonly [number, number] | undefined)[], literal: string): string {
  let spelling = "";
  let next = 0;
  for (let i = 0; i < path.length; i++) {
    const isCaptured = captured.some((span) => span && span[0] <= i && i < span[1]);
    // Optional groups that the path leaves out are skipped.
    while (!isCaptured && next < literal.length && literal[next].toUpperCase() !== path[i].toUpperCase()) next++;
    spelling += isCaptured ? path[i] : (literal[next++] ?? "");
  }
  return spelling;
}

export async function compileRoute(pattern: string): Promise<Route> {
  if (!/^[/{]/.test(pattern)) throw new Error(`Route must start with a slash, as in "/books/:id", not "${pattern}"`);
  const { Router } = await import("koa-router");
  const routers = [new Router(), new Router({ sensitive: true, strict: true })];
  try {
    for (const router of routers) router.get(pattern, () => {});
  } catch (error) {
    const reason = messageOf(error).replace(/(?:: .*)?; visit .*/s, "");
    throw new Error(`Route "${pattern}" is malformed: ${reason}. Write ":name" for a segment, "*rest" for a wildcard.`);
  }
  const [loose, exact] = routers.map((router) => router.stack[0]);
  const withIndices = new RegExp(loose.regexp, `${loose.regexp.flags}d`);
  const literal = pattern.replace(PATTERN_SYNTAX, "$1");

  function spellingOf(path: string): string | undefined {
    if (exact.match(path)) return path;
    const respelled = respell(path, withIndices.exec(path)?.indices?.slice(1) ?? [], literal);
    return [respelled, respelled.replace(/\/$/, ""), `${respelled}/`].find((candidate) => exact.match(candidate));
  }

  return (path) => {
    const spelling = loose.match(path) ? spellingOf(path) : undefined;
    if (spelling === undefined) return undefined;
    // The layer's own `params` would decode the path a second time.
    const parameters = loose
      .captures(path)
      .flatMap((value, i): [string, string][] => (value === undefined ? [] : [[loose.paramNames[i].name, value]]));
    return { parameters, spelling };
  };
}
