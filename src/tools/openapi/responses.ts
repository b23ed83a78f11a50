import type { DeclaredReply, ReplyShape } from '../../core/controllers/returns';
import { statusText } from '../../engine/errors/http-errors';
import { isPlainObject } from '../../engine/support/type-guards';
import type { Json } from '../../features/models/schema/json-schema';
import { describeShape } from '../../features/models/schema/output-schema';
import type { SchemaOutput } from './schemas';

const SUCCESS_OR_REDIRECT = /^[23]/;

/** Where the responses of one route come from. */
interface ResponseSources {
  readonly declared: readonly DeclaredReply[];
  readonly ofMiddleware: Json;
  /** The `responses` of the route's `openapi` field. */
  readonly overrides: Json;
  readonly errorSchema: Json | undefined;
  /** Asked only if the route names no success. */
  readonly infer: (describeError: () => Json) => Json;
}

export function describeResponses(sources: ResponseSources, output: SchemaOutput): Json {
  const { declared, ofMiddleware, overrides, errorSchema, infer } = sources;
  const responses: Json = {};
  for (const reply of declared) responses[reply.status] ??= describeReply(reply, output);
  const namesSuccess = Object.keys({ ...responses, ...overrides }).some((status) => SUCCESS_OR_REDIRECT.test(status));
  const describeError = (): Json =>
    errorSchema ?? output.schemas.refer(buildErrorSchema, 'ErrorReply', buildErrorSchema);
  const inferred = namesSuccess ? {} : infer(describeError);
  if (!namesSuccess && Object.keys(inferred).length === 0) {
    // Nothing at run time tells what a handler returns.
    responses['200'] = { description: 'Success', content: { '*/*': { schema: {} } } };
  }
  const schema = describeError();
  responses.default = { description: 'An error', content: { 'application/json': { schema } } };
  // Middleware refuses by throwing, so the body is an error's unless it says otherwise.
  const refusals = Object.entries(ofMiddleware).map(([status, response]) => {
    const isRefusal = /^[45]/.test(status) && isPlainObject(response) && !response.$ref;
    return [status, isRefusal ? { content: { 'application/json': { schema } }, ...response } : response];
  });
  return { ...Object.fromEntries(refusals), ...inferred, ...responses, ...overrides };
}

export function describeReplyShape(
  shape: ReplyShape,
  groups: readonly string[],
  { schemas, warn }: SchemaOutput,
): Json {
  return describeShape(shape, {
    components: schemas,
    warn,
    groups,
    convert: (schema) => schemas.convert(schema, 'output', 'the reply', warn),
  });
}

function describeReply(
  { status, shape, description = statusText(status), groups }: DeclaredReply,
  output: SchemaOutput,
): Json {
  if (!shape) return { description };
  const mediaType = shape.kind === 'scalar' && shape.type === String ? 'text/plain' : 'application/json';
  return { description, content: { [mediaType]: { schema: describeReplyShape(shape, groups, output) } } };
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
