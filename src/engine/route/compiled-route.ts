import { formatFault } from '../errors/faults';
import { PatternError } from '../errors/route-errors';
import { parseHost, type HostPattern } from '../pattern/host';
import { resolvePattern, type Param, type Pattern, type SyntaxOptions } from '../pattern/pattern';
import { buildVariants, type Variant, type VariantOptions } from '../pattern/variants';
import type { RouteRecord } from './route-record';

export interface TableOptions extends VariantOptions, SyntaxOptions {}

/** A record, parsed. */
export interface CompiledRoute {
  readonly record: RouteRecord;
  /** Its place in the order of registration. */
  readonly order: number;
  readonly pattern: Pattern;
  readonly variants: readonly Variant[];
  readonly hosts: readonly HostPattern[] | undefined;
  /** Those of the path, then those of the hosts. */
  readonly params: readonly Param[];
  readonly defaults: ReadonlyMap<string, string>;
}

/** One variant of one route: the unit of ranking. */
export interface Candidate {
  readonly route: CompiledRoute;
  readonly variant: Variant;
  /** Decides between candidates that tie: the route's order, unless it would then never win. */
  readonly turn: number;
}

const NO_DEFAULTS = new Map<string, string>();

/** @param parsed the paths of the table so far. Routes that differ in method alone share theirs. */
export function compileRoute(
  record: RouteRecord,
  order: number,
  options: TableOptions,
  parsed?: Map<string, CompiledRoute>,
): CompiledRoute {
  try {
    const key = Object.keys(record.requirements).length === 0 ? JSON.stringify(record.pieces) : undefined;
    const twin = key ? parsed?.get(key) : undefined;
    const pattern = twin?.pattern ?? resolvePattern(record.pieces, record.requirements, options);
    const hosts = record.host?.map((host) => parseHost(host, record.requirements, options));
    for (const host of hosts ?? []) checkNamesDiffer(host, pattern);
    const defaults = Object.entries(record.defaults).filter(([, value]) => value !== null && value !== undefined);
    const variants = twin?.variants ?? buildVariants(pattern, options);
    record.setFullVariant(variants[0]!);
    const route = {
      record,
      order,
      pattern,
      variants,
      hosts,
      params: hosts ? [...pattern.params, ...hosts.flatMap((host) => host.params)] : pattern.params,
      defaults: defaults.length > 0 ? new Map(defaults.map(([name, value]) => [name, String(value)])) : NO_DEFAULTS,
    };
    if (key) parsed?.set(key, route);
    return route;
  } catch (error) {
    if (error instanceof PatternError) error.message = formatFault(error.message, [record.place], '');
    throw error;
  }
}

function checkNamesDiffer(host: HostPattern, path: Pattern): void {
  const twice = host.params.find(({ name }) => path.params.some((param) => param.name === name));
  if (!twice) return;
  const problem = `The parameter "${twice.name}" is in both the host and the path`;
  throw new PatternError(problem, host.text, host.text.indexOf(twice.name) + 1, 'Rename one.');
}
