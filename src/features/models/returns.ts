import type { RouteInfo } from '../../core/app/route-info';
import type { DeclaredReply, MakeReply, ReplyShape } from '../../core/controllers/returns';
import type { ReturnsDeclaration } from '../../engine/declarations/metadata';
import { GROUPS } from '../../engine/declarations/value-options';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Warn } from '../../engine/errors/warnings';
import { isBodiless, jsonText, Reply } from '../../engine/http/response/reply';
import { hasOwnStatus, toNonJsonReply, toReply } from '../../engine/http/response/to-reply';
import { describeHandler } from '../../engine/route/handler';
import { TEXT, type Rules } from '../../engine/support/option-rules';
import { readModel } from './class-model';
import { listFields, listItemClasses } from './fields';
import { flattenShape, toReplyShape } from './reply-type';
import { applySchemas, hasSchema } from './writer/apply-schemas';
import { getFieldFilter } from './writer/declared-fields';
import { classWriting } from './writer/quick-writer';
import { createShapeWriter } from './writer/to-json';

const isStatus = (value: unknown): boolean =>
  Number.isInteger(value) && (value as number) >= 200 && (value as number) <= 599;
const RETURNS_RULES: Rules = { status: ['a status from 200 to 599', isStatus], description: TEXT, groups: GROUPS };

export function planDeclaredReply({ status, shape, groups }: DeclaredReply): MakeReply {
  classWriting.get();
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

export function readDeclaration({ type, options }: ReturnsDeclaration, place: () => Place): DeclaredReply {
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

export function warnOfUnknownFields({ replies, record }: RouteInfo, warn: Warn): void {
  const shape = replies.find(({ status }) => status < 300)?.shape;
  const isUnknown = (each: ReplyShape): boolean => each.kind === 'schema' && !getFieldFilter(each.schema).isComplete;
  if (!shape || !flattenShape(shape).some(isUnknown)) return;
  warn({
    code: 'WARN_UNRULED_FIELD',
    problem: 'The schema of @Returns does not tell all its fields, so any that it lets through are sent',
    places: [{ label: describeHandler(record.handler), source: record.source }],
    fix: "Declare the reply with a class, or a schema that offers Standard JSON Schema. After ArkType's pipe, add .to(type).",
  });
}
