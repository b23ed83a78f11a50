import type { PlannedRoute } from '../../core/app/planned-route';
import type { MiddlewarePlan } from '../../core/controllers/middleware-planner';
import type { HostPattern } from '../../engine/pattern/host';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { toList } from '../../engine/support/lists';
import { isPlainObject } from '../../engine/support/type-guards';
import { isSchema } from '../../engine/values/standard-schema';
import { isRead } from '../../features/conditions/evaluate';
import type { Direction } from '../../features/models/class-model';
import { describeInputClass } from '../../features/models/schema/input-schema';
import { SCALAR_SCHEMAS, type Json } from '../../features/models/schema/json-schema';
import { isUserClass } from '../../features/models/value-type';
import type { Inference } from './inference';
import { merge, wholeSchemas } from './merge';
import { describeParameters } from './parameters';
import type { PathNames } from './paths';
import { describeRequestBody, toInputOptions } from './request-body';
import { describeReplyShape, describeResponses } from './responses';
import { describeSigning } from './route-fields';
import type { SchemaOutput } from './schemas';

/** What one operation is made from. */
interface OperationSource {
  readonly route: PlannedRoute;
  /** The app's own type of error replies. */
  readonly error: unknown;
  readonly inference: Inference | undefined;
  readonly method: string;
  /** The header that chooses the version, as operation fields. */
  readonly ofVersions: Json;
}

/** The route's `openapi` field overrides what its middleware says, which overrides what the handler's code shows. */
export function describeOperation(source: OperationSource, names: PathNames, output: SchemaOutput): Json {
  const { route, error, inference, method, ofVersions } = source;
  const { middleware, compiled } = route;
  const added = [ofVersions, describeSigning(route.record), mergeMiddlewareFields(middleware)].reduce(mergeFields);
  const middlewareFields = convertSchemas(added, 'output', output) as Json;
  const overrides = convertSchemas(route.record.openapi || {}, 'output', output) as Json;
  const values = [...middleware.flatMap((each) => each.values ?? []), ...route.values];
  const bodies = values.filter(({ declaration }) => declaration.decorator === 'Body');
  const parameters = mergeParameters([
    ...describeParameters(names, values, output).map(
      (each) => inference?.describeParameter(each, route, output) ?? each,
    ),
    ...[middlewareFields, overrides].flatMap((fields) => toList(fields.parameters as Json[] | undefined)),
  ]);
  const ofMiddleware: Json = {
    ...(values.some(({ loader }) => loader) && { 404: { description: 'Not Found' } }),
    ...(middlewareFields.responses as Json | undefined),
  };
  // Middleware such as etag() stands before every method.
  if (!isRead(method)) delete ofMiddleware[304];
  const responses = {
    declared: route.replies,
    ofMiddleware,
    overrides: (overrides.responses ?? {}) as Json,
    errorSchema: error === undefined ? undefined : (convertSchemas(error, 'output', output) as Json),
    infer: (describeError: () => Json, namesSuccess: boolean) =>
      inference?.describeResponses(route, output, describeError, namesSuccess) ?? {},
  };
  const { responses: _responses, parameters: _parameters, ...fields } = merge(middlewareFields, overrides);
  const described = {
    ...inference?.describeHandler(route),
    ...(bodies.length > 0 && { requestBody: describeRequestBody(bodies, output) }),
    ...(compiled.hosts && { servers: compiled.hosts.flatMap((host) => describeServers(host, compiled)) }),
  };
  return {
    ...merge(described, fields),
    ...(parameters.length > 0 && { parameters }),
    responses: describeResponses(responses, output),
  };
}

/** What the middleware and the route decorators of a route say of themselves, as one set of operation fields. */
function mergeMiddlewareFields(middleware: readonly MiddlewarePlan[]): Json {
  const ofMiddleware = middleware.reduce((merged: Json, { openapi = {} }) => mergeFields(merged, openapi), {});
  const ofDecorators = mergeDecoratorFields(middleware);
  const merged = mergeFields(ofMiddleware, ofDecorators);
  return ofDecorators.security ? { ...merged, security: ofDecorators.security } : merged;
}

/** A decorator counts once, at its nearest use. `security: []` lifts what those further out ask for. */
function mergeDecoratorFields(middleware: readonly MiddlewarePlan[]): Json {
  const kinds = middleware.flatMap(({ mark }) => mark?.kind ?? []);
  return kinds
    .filter((kind, index) => kinds.lastIndexOf(kind) === index)
    .reduce((merged: Json, { openapi = {} }) => {
      const isOpen = Array.isArray(openapi.security) && openapi.security.length === 0;
      return mergeFields(isOpen ? { ...merged, security: [] } : merged, openapi);
    }, {});
}

function mergeFields(outer: Json, inner: Json): Json {
  const merged = merge(outer, inner);
  for (const key of ['parameters', 'tags'].filter((each) => outer[each] && inner[each])) {
    merged[key] = [...new Set([...toList(outer[key]), ...toList(inner[key])])];
  }
  if (outer.security && inner.security) {
    merged.security = requireBoth(outer.security as Json[], inner.security as Json[]);
  }
  return merged;
}

/** Any one item of a `security` list lets a request in, and a request must pass both guards. */
function requireBoth(first: readonly Json[], second: readonly Json[]): Json[] {
  if (first.length === 0 || second.length === 0) return [...first, ...second];
  return first.flatMap((a) =>
    second.map((b) => {
      const schemes = Object.keys({ ...a, ...b });
      return Object.fromEntries(schemes.map((name) => [name, [...new Set([...toList(a[name]), ...toList(b[name])])]]));
    }),
  );
}

/** A parameter merges into an earlier one of the same name and location. */
function mergeParameters(parameters: readonly Json[]): Json[] {
  const merged = new Map<unknown, Json>();
  for (const parameter of parameters) {
    const name = parameter.in === 'header' ? String(parameter.name).toLowerCase() : parameter.name;
    const key = parameter.$ref ?? `${parameter.in} ${name}`;
    merged.set(key, merge(merged.get(key) ?? {}, parameter));
  }
  return [...merged.values()];
}

/** A copy in which each class and Standard Schema has become a JSON Schema. */
function convertSchemas(value: unknown, direction: Direction, output: SchemaOutput): unknown {
  if (isSchema(value)) {
    const schema = output.schemas.convert(value, direction, 'its "openapi" field', output.warn);
    wholeSchemas.add(schema);
    return schema;
  }
  if (SCALAR_SCHEMAS.has(value)) return { ...SCALAR_SCHEMAS.get(value) };
  if (isUserClass(value)) {
    if (direction === 'output') return describeReplyShape({ kind: 'class', type: value }, [], output);
    return describeInputClass(value, toInputOptions({ options: {} }, output, false));
  }
  if (Array.isArray(value)) return value.map((item) => convertSchemas(item, direction, output));
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    const isInput = key === 'requestBody' || key === 'parameters';
    const converted = convertSchemas(inner, isInput ? 'input' : direction, output);
    // `schema: [Article]` is a list of them.
    return [key, key === 'schema' && Array.isArray(converted) ? { type: 'array', items: converted[0] } : converted];
  });
  return Object.fromEntries(entries);
}

function describeServers({ variants, port }: HostPattern, { defaults }: CompiledRoute): Json[] {
  const portSuffix = port ? `:${port}` : '';
  return variants.map((labels) => {
    const labelTemplates = labels.map(({ parts }) =>
      parts.map((part) => (typeof part === 'string' ? part : `{${part.name}}`)).join(''),
    );
    const params = labels.flatMap(({ parts }) => parts.filter((part) => typeof part !== 'string'));
    const variables = params.map(({ name }) => [name, { default: defaults.get(name) ?? name }]);
    return {
      url: `//${labelTemplates.join('.')}${portSuffix}`,
      ...(variables.length > 0 && { variables: Object.fromEntries(variables) }),
    };
  });
}
