import type { PlannedRoute } from '../../core/app/planned-route';
import { findFilter, type DeclaredReply, type ReplyShape } from '../../core/controllers/returns';
import type { ReturnsDeclaration } from '../../engine/declarations/metadata';
import { GROUPS } from '../../engine/declarations/value-options';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Warn } from '../../engine/errors/warnings';
import type { Context } from '../../engine/http/context';
import { isBodiless, isStatus, JSON_TYPE, jsonText, Reply } from '../../engine/http/response/reply';
import { hasOwnStatus, toNonJsonReply, toRenderedReply, toReply } from '../../engine/http/response/to-reply';
import { WrappedValue, type MakeReply } from '../../engine/http/response/wrapped-value';
import { describeHandler } from '../../engine/route/handler';
import { TEXT, type Rules } from '../../engine/support/option-rules';
import { isString } from '../../engine/support/type-guards';
import { readModel } from './class-model';
import { listFields, listItemClasses } from './fields';
import { flattenShape, toReplyShape } from './reply-type';
import { applySchemas, hasSchema } from './writer/apply-schemas';
import { getFieldFilter } from './writer/declared-fields';
import { classWriting } from './writer/quick-writer';
import { createShapeWriter } from './writer/to-json';

const RETURNS_RULES: Rules = {
  status: ['a status from 200 to 599', isStatus],
  type: [
    'a media type, such as "text/csv"',
    (value) => isString(value) && /^[\w.+*-]+\/[\w.+*-]+\s*(?:;|$)/.test(value),
  ],
  description: TEXT,
  groups: GROUPS,
};

export function planDeclaredReplies(replies: readonly DeclaredReply[]): MakeReply {
  const hasOtherTypes = replies.some(({ type }) => type !== undefined);
  const plans = new Map<DeclaredReply | undefined, MakeReply>([[undefined, toRenderedReply]]);
  const findPlan = (status: number | undefined): MakeReply => {
    const filter = findFilter(replies, status);
    if (!plans.has(filter)) plans.set(filter, planFilter(filter!, hasOtherTypes));
    return plans.get(filter)!;
  };
  const usualStatus = replies.find(({ isUntyped }) => isUntyped)?.status;
  const usualPlan = findPlan(usualStatus);
  const makeReply: MakeReply = (value, ctx, status) => {
    if (value instanceof WrappedValue) return value.unwrap(makeReply, ctx, status);
    return status === undefined ? usualPlan(value, ctx, usualStatus) : findPlan(status)(value, ctx, status);
  };
  return makeReply;
}

/** @param hasOtherTypes whether the route has a further media type, whose body a string then is */
function planFilter({ status: declared, shape, groups }: DeclaredReply, hasOtherTypes: boolean): MakeReply {
  classWriting.get();
  const write = shape && createShapeWriter(shape, groups);
  const sendsText = hasOtherTypes || (shape?.kind === 'scalar' && shape.type === String);
  let hasWarned = false;

  const finish = (value: unknown, status: number): Reply =>
    write ? jsonText(write(value), status) : new Reply(status);
  const needsSchemas = shape !== undefined && hasSchema(shape);
  return (value, ctx, chosen) => {
    const { exchange } = ctx;
    const status = chosen ?? declared;
    if (exchange.bridge?.isAnswering(value)) return toReply(value, exchange);
    if (value === undefined && !needsSchemas) return new Reply(chosen ?? (declared === 200 ? 204 : declared));
    const other = typeof value === 'string' && !sendsText ? undefined : toNonJsonReply(value, exchange);
    if (other && value !== undefined) {
      if (other instanceof Reply && !hasOwnStatus(value)) other.status = status;
      if (!hasWarned && other instanceof Reply && other.type === JSON_TYPE && other.status < 300) {
        hasWarned = true;
        warnOfUnfilteredJson(ctx);
      }
      return other;
    }
    return needsSchemas ? applySchemas(value, shape).then((checked) => finish(checked, status)) : finish(value, status);
  };
}

function warnOfUnfilteredJson({ route, settings }: Context): void {
  settings.logger?.warnOf({
    code: 'WARN_UNRULED_FIELD',
    problem: 'The handler returned json(), which @Returns does not filter, so every field is sent',
    places: [route!.place],
    fix: 'Return respond(value, { status, headers }).',
  });
}

export function readDeclaration(
  { type, options }: ReturnsDeclaration,
  place: () => Place,
  usualStatus = 200,
): DeclaredReply {
  checkOptions('@Returns option', RETURNS_RULES, options, place);
  const { status = usualStatus, description, groups = [] } = options;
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
  return { status, shape, description, groups, type: options.type };
}

export function warnOfUnknownFields({ replies, record }: PlannedRoute, warn: Warn): void {
  const shape = findFilter(replies)?.shape;
  const isUnknown = (each: ReplyShape): boolean => each.kind === 'schema' && !getFieldFilter(each.schema).isComplete;
  if (!shape || !flattenShape(shape).some(isUnknown)) return;
  warn({
    code: 'WARN_UNRULED_FIELD',
    problem: 'The schema of @Returns does not tell all its fields, so any that it lets through are sent',
    places: [{ label: describeHandler(record.handler), source: record.source }],
    fix: "Declare the reply with a class, or a schema that offers Standard JSON Schema. After ArkType's pipe, add .to(type).",
  });
}
