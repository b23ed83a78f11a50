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
import type { Direction, Json, SchemaOutput } from './schemas';

const SUCCESS_OR_REDIRECT = /^[23]/;

/** What the route declares. Its `openapi` field overrides that. */
export function describeOperation(
  route: CompiledRoute,
  names: PathNames,
  values: readonly ValuePlan[],
  output: SchemaOutput,
): Json {
  const overrides = convertSchemas(route.record.openapi || {}, 'output', output) as Json;
  const body = values.find(({ declaration }) => declaration.decorator === 'Body');
  const parameters = mergeParameters([
    ...describeParameters(names, values, output),
    ...toList(overrides.parameters as Json[] | undefined),
  ]);
  return {
    ...(body && { requestBody: describeRequestBody(body, output) }),
    ...(route.hosts && { servers: route.hosts.flatMap((host) => describeServers(host, route)) }),
    ...overrides,
    ...(parameters.length > 0 && { parameters }),
    responses: describeResponses((overrides.responses ?? {}) as Json, output),
  };
}

/** A parameter replaces an earlier one of the same name and location. */
function mergeParameters(parameters: readonly Json[]): Json[] {
  const merged = new Map<unknown, Json>();
  for (const parameter of parameters) {
    const name = parameter.in === 'header' ? String(parameter.name).toLowerCase() : parameter.name;
    merged.set(parameter.$ref ?? `${parameter.in} ${name}`, parameter);
  }
  return [...merged.values()];
}

/** A copy in which each Standard Schema has become a JSON Schema. */
function convertSchemas(value: unknown, direction: Direction, output: SchemaOutput): unknown {
  if (isSchema(value)) return output.schemas.convert(value, direction, 'its "openapi" field', output.warn);
  if (Array.isArray(value)) return value.map((item) => convertSchemas(item, direction, output));
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    const isInput = key === 'requestBody' || key === 'parameters';
    return [key, convertSchemas(inner, isInput ? 'input' : direction, output)];
  });
  return Object.fromEntries(entries);
}

function describeRequestBody({ type, declaration: { options } }: ValuePlan, output: SchemaOutput): Json {
  const describeAs = (mediaType: string, schema: Json): Json => ({
    required: !options.optional && options.default === undefined,
    content: { [mediaType]: { schema } },
  });
  if (options.schema) {
    return describeAs('application/json', output.schemas.convert(options.schema, 'input', 'the body', output.warn));
  }
  if (type === String) return describeAs('text/plain', { type: 'string' });
  if (type === Buffer) return describeAs('application/octet-stream', { type: 'string', format: 'binary' });
  if (Array.isArray(type)) {
    return describeAs('application/json', { type: 'array', items: classSchema(type[0] as Shape, output) });
  }
  if (!isShape(type)) return describeAs('application/json', {});
  const hasFile = type.fields.some((field) => isFileType(field.type));
  return describeAs(hasFile ? 'multipart/form-data' : 'application/json', classSchema(type, output));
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

function describeResponses(declared: Json, output: SchemaOutput): Json {
  const responses: Json = {};
  if (!Object.keys(declared).some((status) => SUCCESS_OR_REDIRECT.test(status))) {
    // Nothing at run time tells what a handler returns.
    responses['200'] = { description: 'Success', content: { '*/*': { schema: {} } } };
  }
  const schema = output.schemas.refer(buildErrorSchema, 'ErrorReply', buildErrorSchema);
  responses.default = { description: 'An error', content: { 'application/json': { schema } } };
  return { ...responses, ...declared };
}

function buildErrorSchema(): Json {
  const issue = {
    type: 'object',
    properties: { path: { type: 'string' }, message: { type: 'string' } },
    required: ['path', 'message'],
  };
  return {
    type: 'object',
    properties: {
      error: { type: 'string' },
      code: { type: 'integer' },
      message: { type: 'string' },
      path: { type: 'string' },
      method: { type: 'string' },
      timestamp: { type: 'string' },
      issues: { type: 'array', items: issue },
    },
    required: ['error', 'code', 'message', 'path', 'method', 'timestamp'],
  };
}
