import type { DeclaredReply } from '../controllers/returns';
import { statusText } from '../errors/http-errors';
import type { ReplyShape } from '../models/reply-type';
import type { Json } from '../models/schema/json-schema';
import { describeShape } from '../models/schema/output-schema';
import type { SchemaOutput } from './schemas';

const SUCCESS_OR_REDIRECT = /^[23]/;

/** @param overrides the `responses` of the route's `openapi` field */
export function describeResponses(replies: readonly DeclaredReply[], overrides: Json, output: SchemaOutput): Json {
  const responses: Json = {};
  for (const reply of replies) responses[reply.status] ??= describeReply(reply, output);
  if (!Object.keys({ ...responses, ...overrides }).some((status) => SUCCESS_OR_REDIRECT.test(status))) {
    // Nothing at run time tells what a handler returns.
    responses['200'] = { description: 'Success', content: { '*/*': { schema: {} } } };
  }
  const schema = output.schemas.refer(buildErrorSchema, 'ErrorReply', buildErrorSchema);
  responses.default = { description: 'An error', content: { 'application/json': { schema } } };
  return { ...responses, ...overrides };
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
