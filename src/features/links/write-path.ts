import { readRoute } from '../../core/table/matcher/scan';
import { MatchError } from '../../engine/errors/http-errors';
import { GeneratorError } from '../../engine/errors/route-errors';
import { isOptional, type PathNode } from '../../engine/pattern/parse';
import type { Param } from '../../engine/pattern/pattern';
import { encodeLiteral, hideSlashes } from '../../engine/pattern/text';
import type { Part, VariantOptions } from '../../engine/pattern/variants';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isLocalPath } from '../../engine/route/target';
import type { FindView } from './shown-fields';
import { QueryWriter, toScalarText } from './write-query';

export type ParamTexts = ReadonlyMap<string, string>;

/** A path that this route matches, giving these values back. */
export function generatePath(
  route: CompiledRoute,
  given: ParamTexts,
  strict: boolean,
  options: VariantOptions,
): string {
  const values = new Map([...route.defaults, ...given]);
  const parts = chooseParts(route.pattern.nodes, given, values);
  const written = parts.filter((part) => typeof part !== 'string');

  const missing = written.filter(({ name }) => !values.has(name));
  if (missing.length > 0) fail(route, `no value for ${formatNames(missing)}`);
  const unwritten = route.pattern.params.filter((param) => !written.includes(param));
  const lost = unwritten.filter(({ name }) => given.has(name) && given.get(name) !== route.defaults.get(name));
  if (lost.length > 0) {
    const absent = unwritten.filter(({ name }) => !values.has(name));
    fail(route, `${formatNames(lost)} cannot be written while there is no value for ${formatNames(absent)}`);
  }

  const refused = written.find((param) => !accepts(param, values.get(param.name)!));
  if (refused && (strict || !refused.requirement)) {
    const expected = refused.requirement ? `must match ${refused.requirement.regex.source}` : 'must not be empty';
    fail(route, `"${refused.name}" ${expected}, but is ${JSON.stringify(values.get(refused.name))}`);
  }

  if (strict) checkHostValues(route, given);

  const path = writePath(route, parts, values);
  if (!isLocalPath(path)) fail(route, `${path} is no plain local path`);
  const read = readBack(route, path, options);
  const same = read?.size === written.length && written.every(({ name }) => read.get(name) === values.get(name));
  if (!same && !refused) fail(route, `${path} would be read back as ${JSON.stringify(Object.fromEntries(read ?? []))}`);
  return path;
}

/** With its `#`, or empty. */
export function writeFragment(route: CompiledRoute, fragment: unknown): string {
  const text = toScalarText('fragment', fragment ?? '', (problem) => fail(route, problem));
  if (/\p{Surrogate}/u.test(text)) fail(route, '"fragment" holds half a surrogate pair');
  return text === '' ? '' : `#${encodeURI(text).replaceAll('#', '%23')}`;
}

/** Even where the host is not written, a value that no host of the route takes is a mistake. */
function checkHostValues(route: CompiledRoute, given: ParamTexts): void {
  const hostParams = route.hosts?.flatMap(({ params }) => params) ?? [];
  for (const { name, requirement } of hostParams) {
    const value = given.get(name);
    if (value === undefined || !requirement) continue;
    const spellings = [value, value.toLowerCase(), value.toUpperCase()];
    if (hostParams.some((param) => param.name === name && spellings.some((each) => accepts(param, each)))) continue;
    fail(route, `"${name}" must match ${requirement.regex.source}, but is ${JSON.stringify(value)}`);
  }
}

/** The values of the route's own parameters, and the query that the others make. */
export function splitValues(
  route: CompiledRoute,
  params: object,
  views: ReadonlyMap<string, FindView>,
): { given: ParamTexts; query: string } {
  const refuse = (problem: string): never => fail(route, problem);
  const given = new Map<string, string>();
  const query = new QueryWriter(refuse);
  for (const [name, value] of Object.entries(params) as [string, unknown][]) {
    if (value === null || value === undefined) continue;
    if (route.params.some((param) => param.name === name)) given.set(name, toScalarText(name, value, refuse));
    else query.add(name, value, views.get(name));
  }
  return { given, query: query.text };
}

export function chooseParts(nodes: readonly PathNode<Param>[], given: ParamTexts, values: ParamTexts): Part[] {
  return nodes.flatMap((node) => {
    if (!isOptional(node)) return node;
    const known = node.needsValue ? given : values;
    const complete = node.nodes.every(
      (inner) => typeof inner === 'string' || isOptional(inner) || known.has(inner.name),
    );
    return complete ? chooseParts(node.nodes, given, values) : [];
  });
}

function accepts({ requirement }: Param, value: string): boolean {
  return requirement ? requirement.test(hideSlashes(value), 0, value.length) : value !== '';
}

export function writePath(route: CompiledRoute, parts: readonly Part[], values: ParamTexts): string {
  const texts = parts.map((part) => {
    if (typeof part === 'string') return encodeLiteral(part);
    const value = values.get(part.name)!;
    if (/\p{Surrogate}/u.test(value)) fail(route, `"${part.name}" holds half a surrogate pair`);
    return part.requirement?.spanning ? value.split('/').map(encodeURIComponent).join('/') : encodeURIComponent(value);
  });
  const path = texts.join('');
  return path.startsWith('/') ? path : `/${path}`;
}

function readBack(route: CompiledRoute, path: string, options: VariantOptions): ParamTexts | undefined {
  try {
    const read = readRoute(route, path, options);
    return read && new Map(read.values);
  } catch (error) {
    if (!(error instanceof MatchError)) throw error;
    const withoutFullStop = error.message.slice(0, -1);
    return fail(route, `${path} would be refused. ${withoutFullStop}`);
  }
}

export function formatNames(params: readonly Param[]): string {
  return params.map(({ name }) => `"${name}"`).join(', ');
}

export function fail({ record }: CompiledRoute, problem: string): never {
  const route = record.name ? `"${record.name}" (${record.path})` : record.title;
  throw new GeneratorError(`Cannot generate a URL for ${route}: ${problem}.`);
}
