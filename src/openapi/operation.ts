import { isFileType, type Shape } from '../models/body-shape';
import { isSchema } from '../models/standard-schema';
import type { HostPattern } from '../pattern/host';
import type { CompiledRoute } from '../routing/compiled-route';
import { toList } from '../support/lists';
import { isPlainObject } from '../support/type-guards';
import type { ValuePlan } from '../values/value-plan';
import { classSchema, isShape } from './class-schema';
import { describeParameters } from './parameters';
import type { PathNames } from './paths';
import type { Json, SchemaOutput } from './schemas';

/** What the route declares, under what its `openapi` field says. */
export function describeOperation(
  route: CompiledRoute,
  names: PathNames,
  values: readonly ValuePlan[],
  sink: SchemaOutput,
): Json {
  const given = withSchemas(route.record.openapi || {}, 'output', sink) as Json;
  const body = values.find(({ declaration }) => declaration.decorator === 'Body');
  const all = [...describeParameters(names, values, sink), ...toList(given.parameters as Json[] | undefined)];
  const parameters = [...new Map(all.map((each) => [keyOf(each), each])).values()];
  const responses = (given.responses ?? {}) as Json;
  return {
    ...(body && { requestBody: requestBodyOf(body, sink) }),
    ...(route.hosts && { servers: route.hosts.flatMap((host) => serversOf(host, route)) }),
    ...given,
    ...(parameters.length > 0 && { parameters }),
    responses: {
      // Nothing at run time tells what a handler returns.
      ...(!Object.keys(responses).some((status) => /^[23]/.test(status)) && {
        200: { description: 'Success', content: { '*/*': { schema: {} } } },
      }),
      default: { description: 'An error', content: { 'application/json': { schema: errorSchema(sink) } } },
      ...responses,
    },
  };
}

function keyOf({ $ref, name, in: place }: Json): unknown {
  return $ref ?? `${place} ${place === 'header' ? String(name).toLowerCase() : name}`;
}

/** A copy in which each Standard Schema has become a JSON Schema. */
function withSchemas(value: unknown, direction: 'input' | 'output', sink: SchemaOutput): unknown {
  if (isSchema(value)) return sink.schemas.convert(value, direction, 'its "openapi" field', sink.warn);
  if (Array.isArray(value)) return value.map((item) => withSchemas(item, direction, sink));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      withSchemas(inner, key === 'requestBody' || key === 'parameters' ? 'input' : direction, sink),
    ]),
  );
}

function requestBodyOf({ type, declaration: { options } }: ValuePlan, sink: SchemaOutput): Json {
  const body = (media: string, schema: Json): Json => ({
    required: !options.optional && options.default === undefined,
    content: { [media]: { schema } },
  });
  if (options.schema)
    return body('application/json', sink.schemas.convert(options.schema, 'input', 'the body', sink.warn));
  if (type === String) return body('text/plain', { type: 'string' });
  if (type === Buffer) return body('application/octet-stream', { type: 'string', format: 'binary' });
  if (Array.isArray(type))
    return body('application/json', { type: 'array', items: classSchema(type[0] as Shape, sink) });
  if (!isShape(type)) return body('application/json', {});
  const hasFile = type.fields.some((field) => isFileType(field.type));
  return body(hasFile ? 'multipart/form-data' : 'application/json', classSchema(type, sink));
}

function serversOf({ variants, port }: HostPattern, { defaults }: CompiledRoute): Json[] {
  return variants.map((labels) => {
    const name = labels.map(({ parts }) =>
      parts.map((part) => (typeof part === 'string' ? part : `{${part.name}}`)).join(''),
    );
    const params = labels.flatMap(({ parts }) => parts.filter((part) => typeof part !== 'string'));
    const variables = params.map((param) => [param.name, { default: defaults.get(param.name) ?? param.name }]);
    return {
      url: `//${name.join('.')}${port ? `:${port}` : ''}`,
      ...(variables.length > 0 && { variables: Object.fromEntries(variables) }),
    };
  });
}

function errorSchema({ schemas }: SchemaOutput): Json {
  const object = (properties: Json, optional: Json = {}): Json => ({
    type: 'object',
    properties: { ...properties, ...optional },
    required: Object.keys(properties),
  });
  const text = (): Json => ({ type: 'string' });
  return schemas.refer(errorSchema, 'ErrorReply', () =>
    object(
      { error: text(), code: { type: 'integer' }, message: text(), path: text(), method: text(), timestamp: text() },
      { issues: { type: 'array', items: object({ path: text(), message: text() }) } },
    ),
  );
}
