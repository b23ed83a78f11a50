import { allMetadata, type ReturnsDeclaration } from '../../engine/declarations/metadata';
import { GROUPS } from '../../engine/declarations/value-options';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Context } from '../../engine/http/context';
import { isBodiless, jsonText, Reply } from '../../engine/http/response/reply';
import { hasOwnStatus, toNonJsonReply, toRenderedReply, toReply } from '../../engine/http/response/to-reply';
import { describeHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { TEXT, type Rules } from '../../engine/support/option-rules';
import { readModel } from '../../features/models/class-model';
import { listFields, listItemClasses } from '../../features/models/fields';
import { flattenShape, toReplyShape, type ReplyShape } from '../../features/models/reply-type';
import { applySchemas, hasSchema } from '../../features/models/writer/apply-schemas';
import { createShapeWriter } from '../../features/models/writer/to-json';
import type { HandlerTarget } from './handler-target';

/** One reply that a route declares. */
export interface DeclaredReply {
  readonly status: number;
  /** Missing for a status that has no body. */
  readonly shape: ReplyShape | undefined;
  readonly description: string | undefined;
  readonly groups: readonly string[];
}

/** Makes the reply for what a handler returned. */
export type MakeReply = (value: unknown, ctx: Context) => Reply | Promise<Reply>;

const isStatus = (value: unknown): boolean =>
  Number.isInteger(value) && (value as number) >= 200 && (value as number) <= 599;
const RETURNS_RULES: Rules = { status: ['a status from 200 to 599', isStatus], description: TEXT, groups: GROUPS };

/** The route's `returns` field, then the `@Returns` of its method, or of the nearest method that it overrides. */
export function listDeclaredReplies(record: RouteRecord, target: HandlerTarget | undefined): DeclaredReply[] {
  const methods = target ? allMetadata(target.type).map(({ methods }) => methods.get(target.method)) : [];
  const decorated = methods.findLast((method) => method?.returns)?.returns ?? [];
  const field =
    record.returns === undefined ? [] : [{ type: record.returns, options: {}, source: () => record.source }];
  return [...field, ...decorated].map((declaration) =>
    readDeclaration(declaration, () => ({ label: describeHandler(record.handler), source: declaration.source() })),
  );
}

export function planReplies(declared: readonly DeclaredReply[]): MakeReply {
  const success = declared.find(({ status }) => status < 300);
  if (!success) return toRenderedReply;
  const { status, shape, groups } = success;
  const write = shape && createShapeWriter(shape, groups);
  const sendsText = shape?.kind === 'scalar' && shape.type === String;

  const finish = (value: unknown): Reply => (write ? jsonText(write(value), status) : new Reply(status));
  const needsSchemas = shape !== undefined && hasSchema(shape);
  return (value, { exchange }) => {
    if (exchange.bridge?.isAnswering(value)) return toReply(value, exchange);
    if (value === undefined && !needsSchemas) return new Reply(status === 200 ? 204 : status);
    const other = typeof value === 'string' && !sendsText ? undefined : toNonJsonReply(value, exchange);
    if (other && value !== undefined) {
      if (other instanceof Reply && !hasOwnStatus(value)) other.status = status;
      return other;
    }
    return needsSchemas ? applySchemas(value, shape).then(finish) : finish(value);
  };
}

function readDeclaration({ type, options }: ReturnsDeclaration, place: () => Place): DeclaredReply {
  checkOptions('@Returns option', RETURNS_RULES, options, place);
  const { status = 200, description, groups = [] } = options;
  const shape = toReplyShape(type);
  if (!shape && !(type === undefined && isBodiless(status))) {
    const fix =
      'Give a class, String, Number, Boolean, BigInt, Date, a schema, [type], or an object of types. ' +
      'If a class is undefined there, look for two files that import each other.';
    throw fault('ERR_VALUE', '@Returns got something that is no type', place(), fix);
  }

  const classes = new Set(
    (shape ? flattenShape(shape) : []).flatMap((each) => (each.kind === 'class' ? each.type : [])),
  );
  for (const each of classes) {
    const fields = listFields(readModel(each, 'output', groups));
    if (fields.every(({ access }) => access === 'hidden')) {
      const fix = 'Give its properties an initializer or a decorator such as @Expose().';
      throw fault(
        'ERR_VALUE',
        `The class ${each.name} declares no property, so nothing of it would be sent`,
        place(),
        fix,
      );
    }
    for (const field of fields.filter(({ access, transforms }) => access !== 'hidden' && transforms.length === 0)) {
      for (const inner of listItemClasses(field)) classes.add(inner);
    }
  }
  return { status, shape, description, groups };
}
