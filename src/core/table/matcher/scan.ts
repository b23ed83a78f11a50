import { captureValues } from '../../../engine/pattern/capture';
import { matchHost } from '../../../engine/pattern/host';
import { dropTrailingSlash, foldCase, showSlashes } from '../../../engine/pattern/text';
import { joinSegments, type Variant, type VariantOptions } from '../../../engine/pattern/variants';
import type { Candidate, CompiledRoute } from '../../../engine/route/compiled-route';
import type { RouteRecord } from '../../../engine/route/route-record';
import { decodePath, refuseDots, splitTarget } from '../../../engine/route/target';
import { listCandidates, rank } from './rank';

export interface RouteMatch {
  readonly route: RouteRecord;
  readonly params: Record<string, string>;
}

type ParamValues = [name: string, value: string][];

/** What one variant reads from a decoded path, or nothing when it does not fit. */
export function readVariant(variant: Variant, decoded: string, options: VariantOptions): ParamValues | undefined {
  const text = (options.strict ? decoded : dropTrailingSlash(decoded)).slice(1);
  const values = captureValues(joinSegments(variant.segments), text, options.caseSensitive ? text : foldCase(text));
  if (!values) return undefined;
  if (variant.emptyParam) values.push([variant.emptyParam, '']);
  return values.map(([name, value]) => [name, showSlashes(value)]);
}

/** What a route would read from an encoded path, were it alone in the table. */
export function readRoute(
  route: CompiledRoute,
  path: string,
  options: VariantOptions,
): { variant: Variant; values: ParamValues } | undefined {
  const decoded = decodePath(path);
  for (const { variant } of rank(listCandidates(route))) {
    const values = readVariant(variant, decoded, options);
    if (!values) continue;
    for (const [, value] of values) refuseDots(value, path);
    return { variant, values };
  }
  return undefined;
}

/** Matching as it is specified: try every candidate in rank order. The tree is tested against this. */
export function scan(
  candidates: readonly Candidate[],
  options: VariantOptions,
  method: string,
  target: string,
  givenHost?: string,
): RouteMatch | null {
  const { path, host = givenHost } = splitTarget(target);
  const decoded = decodePath(path);
  if (!path.startsWith('/')) return null;
  for (const { route, variant } of rank(candidates, method.toUpperCase())) {
    const values = readVariant(variant, decoded, options);
    const hostValues = route.hosts ? matchHost(route.hosts, host) : [];
    if (!values || !hostValues) continue;
    for (const [, value] of values) refuseDots(value, path);
    return { route: route.record, params: Object.fromEntries([...route.defaults, ...hostValues, ...values]) };
  }
  return null;
}
