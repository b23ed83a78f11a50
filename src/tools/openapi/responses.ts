import { findFilter, type DeclaredReply, type ReplyShape } from '../../core/controllers/returns';
import { statusText } from '../../engine/errors/http-errors';
import { isBodiless } from '../../engine/http/response/reply';
import type { Json } from '../../features/models/schema/json-schema';
import { describeShape } from '../../features/models/schema/output-schema';
import { GUESSED_TYPES, merge } from './merge';
import type { SchemaOutput } from './schemas';

const SUCCESS_OR_REDIRECT = /^(?!304)[23]/;

/** Where the responses of one route come from. */
interface ResponseSources {
  readonly declared: readonly DeclaredReply[];
  readonly ofMiddleware: Json;
  /** The `responses` of the route's `openapi` field. */
  readonly overrides: Json;
  readonly errorSchema: Json | undefined;
  /** @param namesSuccess whether the route does. Only what `respond` adds is wanted then. */
  readonly infer: (describeError: () => Json, namesSuccess: boolean) => Json;
}

export function describeResponses(sources: ResponseSources, output: SchemaOutput): Json {
  const { declared, ofMiddleware, overrides, errorSchema, infer } = sources;
  const responses: Json = {};
  const typed = declared.filter(({ type, isUntyped }) => type === undefined && !isUntyped);
  for (const reply of typed) responses[reply.status] ??= describeReply(reply, output);
  const successes = Object.keys({ ...responses, ...overrides }).filter((status) => SUCCESS_OR_REDIRECT.test(status));
  // Headers or a description alone leave it open what the body is.
  const namesSuccess = successes.some((status) => {
    const { content, $ref } = (overrides[status] ?? {}) as Json;
    const hasSchema = Object.values(content ?? {}).some((media) => (media as Json).schema);
    return status in responses || hasSchema || $ref || status.startsWith('3') || isBodiless(Number(status));
  });
  const describeError = (): Json =>
    errorSchema ?? output.schemas.refer(buildErrorSchema, 'ErrorReply', buildErrorSchema);
  const found = infer(describeError, namesSuccess);
  if (!namesSuccess && Object.keys(found).length === 0) {
    // Nothing at run time tells what a handler returns.
    const { status = 200 } = declared.find(({ isUntyped }) => isUntyped) ?? {};
    found[status] = { description: 'Success', ...(!isBodiless(status) && { content: { '*/*': { schema: {} } } }) };
  }
  const namesOtherStatus = !namesSuccess && successes.length > 0 && !successes.some((status) => status in found);
  for (const [key, response] of Object.entries(namesOtherStatus ? {} : found)) {
    const status = Number(key.replace('XX', '00'));
    const filter = findFilter(declared, status);
    responses[key] ??= filter ? describeReply({ ...filter, status, description: undefined }, output) : response;
  }
  addMediaTypes(responses, declared, output);
  const content = { 'application/json': { schema: describeError() } };
  responses.default = { description: 'An error', content };

  const merged = merge(merge(ofMiddleware, responses), overrides) as Record<string, Json>;
  for (const [status, response] of Object.entries(merged)) {
    if (status in responses || !/^\d/.test(status) || response.$ref) continue;
    // A refusal is thrown, so the body is an error's unless it says otherwise.
    merged[status] = { description: statusText(Number(status)), ...(/^[45]/.test(status) && { content }), ...response };
  }
  return merged;
}

function addMediaTypes(responses: Json, declared: readonly DeclaredReply[], output: SchemaOutput): void {
  for (const reply of declared.filter(({ type }) => type !== undefined)) {
    const added = describeReply(reply, output);
    const { content = {}, description } = (responses[reply.status] ?? added) as Json;
    const isDeclared = (type: string): boolean =>
      declared.some((each) => each.status === reply.status && each.shape && findMediaType(each) === type);
    const kept = Object.entries(content as Json).filter(([type]) => !GUESSED_TYPES.includes(type) || isDeclared(type));
    responses[reply.status] = {
      description: findFilter(declared, reply.status)?.description ?? reply.description ?? description,
      content: { ...Object.fromEntries(kept), ...(added.content as Json) },
    };
  }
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

function describeReply(reply: DeclaredReply, output: SchemaOutput): Json {
  const { status, shape, description = statusText(status), groups } = reply;
  if (!shape || isBodiless(status)) return { description };
  return { description, content: { [findMediaType(reply)]: { schema: describeReplyShape(shape, groups, output) } } };
}

function findMediaType({ type, shape }: DeclaredReply): string {
  return type ?? (shape?.kind === 'scalar' && shape.type === String ? 'text/plain' : 'application/json');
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
