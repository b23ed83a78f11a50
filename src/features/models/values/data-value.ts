import type { BodyOptions } from '../../../core/decorators/values';
import { GROUPS, VALUE_RULES } from '../../../engine/declarations/value-options';
import { fault, type Place } from '../../../engine/errors/faults';
import { HttpError } from '../../../engine/errors/http-errors';
import { checkOptions } from '../../../engine/errors/option-errors';
import type { Warning } from '../../../engine/errors/warnings';
import type { Context } from '../../../engine/http/context';
import { decodeBodyText, parseMediaType } from '../../../engine/http/request/media-type';
import type { Class } from '../../../engine/support/classes';
import { toList } from '../../../engine/support/lists';
import { FLAG, FUNCTION, TEXT, type Rules } from '../../../engine/support/option-rules';
import { andThen } from '../../../engine/support/promises';
import { isPlainObject, isString } from '../../../engine/support/type-guards';
import { getValidator } from '../../../engine/values/run-schema';
import {
  describeExpected,
  findTickedBox,
  readRecordedType,
  SCALARS,
  typeOfValue,
} from '../../../engine/values/scalars';
import { toIssues, type StandardSchema } from '../../../engine/values/standard-schema';
import { copyDefault, planWholeValue, type DeclaredValue, type ValuePlan } from '../../../engine/values/value-plan';
import { collectFields } from '../../multipart/form';
import { unwrapJsonFile } from '../../multipart/multipart';
import { ClassReader, type ReaderOptions } from '../reader/class-reader';
import { convertScalar } from '../reader/convert-scalar';
import { inspectClass, listReadClasses } from '../reader/inspect-class';
import { invalidData, joinPath, misshapenData, type Subject } from '../reader/issues';
import { isUserClass } from '../value-type';
import { classWriting } from '../writer/quick-writer';
import type { Constraints } from './constraints';
import { expandForClass, expandForSchema, expandKey, refuseJsonAsForm } from './form-data';
import { validateFields } from './schema-fields';

/** Checks a body or a query. With `isText` it is a form or a query, and may still have names with brackets. */
type ReadData = (data: unknown, isText: boolean, ctx: Context) => unknown;

const BODY_RULES: Rules = {
  ...VALUE_RULES,
  type: ['a class, or one in brackets', (value) => typeof [value].flat()[0] === 'function'],
  key: TEXT,
  partial: FLAG,
  groups: GROUPS,
};

const QUERY_RULES: Rules = { type: FUNCTION, schema: VALUE_RULES.schema!, partial: FLAG, groups: GROUPS };

export function planBodyValue(declared: DeclaredValue, constraints: Constraints): ValuePlan {
  const { declaration, declaredType, place } = declared;
  const options = declaration.options as BodyOptions;
  if (isString(options.type)) {
    const fix = `Take the whole body as a class, or one key of it: @Body({ key: '${options.type}' }).`;
    throw fault('ERR_OPTION', '@Body takes a class or a schema, not a name', place(), fix);
  }
  checkOptions('@Body option', BODY_RULES, options, place);
  const { schema, key, partial, groups } = options;
  const type: unknown = schema ? undefined : (options.type ?? (declaredType === Object ? undefined : declaredType));
  const [item] = [type].flat();
  const scalarType = key && !schema ? findScalarType(declared) : undefined;
  const isRaw = !scalarType && (type === Buffer || type === Uint8Array || type === String);
  if (((partial || groups) && !isUserClass(item)) || (key && isRaw)) {
    throw fault(
      'ERR_OPTION',
      '@Body takes "partial" and "groups" for a class, and "key" for JSON or a form',
      place(),
      'Remove the option.',
    );
  }

  const isOptional = options.default !== undefined || options.optional === true;
  const absent = (canRebuild?: (type: Class) => boolean): unknown => {
    if (!isOptional && !declared.findDefault?.()) throw new HttpError(400, 'The request needs a body.');
    return copyDefault(options.default, canRebuild);
  };
  const fromData =
    (read: ReadData, whenAbsent: () => unknown = absent): ValuePlan['read'] =>
    (ctx) =>
      readData(ctx, key ? unwrapKey(key, read) : read, whenAbsent, isOptional);

  if (schema) return planWholeValue(declared, undefined, fromData(planSchemaData(schema, 'body', key)));
  if (key && scalarType) {
    const whenMissing = (): unknown => {
      if (!isOptional && !declared.findDefault?.()) throw misshapenData('body', '', `an object with the key "${key}"`);
      return absent();
    };
    // `@Body(Object, { key })` has always let null through.
    const read = planScalarKey(key, scalarType, whenMissing, item === Object);
    return planWholeValue(declared, scalarType, (ctx) => readData(ctx, read, absent, isOptional));
  }
  const unchecked: ReadData = (data) => data;
  if (item === Object) return planWholeValue(declared, Object, fromData(unchecked));
  if (type === String) return planWholeValue(declared, String, async (ctx) => (await readText(ctx)) || absent());
  if (isRaw) {
    return planWholeValue(declared, Buffer, (ctx) =>
      ctx.bytes().then((bytes) => (bytes.length > 0 ? bytes : absent())),
    );
  }
  if (!isUserClass(item)) {
    const problem =
      type && type !== Array
        ? `cannot be read as ${(item as () => void).name}`
        : 'has a type that cannot be seen (no type metadata, an interface, a union or an array)';
    const fix =
      'Name a class, as in @Body(NewPost) or @Body([NewPost]), or a schema. @Body(Object) asks for unchecked data.';
    throw fault('ERR_VALUE', `@Body ${problem}`, place(), fix);
  }
  const readerOptions = { isList: Array.isArray(type), partial, groups, key };
  const { reader, read, warnings } = planClassData(item, 'body', readerOptions, constraints, place);
  const whenAbsent = (): unknown => absent((each) => reader.plans.canRebuild(each));
  return { ...planWholeValue(declared, reader, fromData(read, whenAbsent)), warnings };
}

/** Plans `@Query`: the whole query, converted as a form is. */
export function planQueryValue(declared: DeclaredValue, constraints: Constraints): ValuePlan {
  const { declaration, declaredType, place } = declared;
  checkOptions('@Query option', QUERY_RULES, declaration.options, place);
  const { schema, partial, groups, type = declaredType } = declaration.options as BodyOptions;
  const fromQuery =
    (read: ReadData): ValuePlan['read'] =>
    (ctx) =>
      read(collectFields(ctx.query), true, ctx);

  if (schema) return planWholeValue(declared, undefined, fromQuery(planSchemaData(schema, 'query')));
  if (!isUserClass(type)) {
    const fix = "Name one, as in @Query(Search). For a single value, write @QueryParam('name').";
    throw fault('ERR_VALUE', '@Query needs a class or a schema', place(), fix);
  }
  const { reader, read, warnings } = planClassData(type, 'query', { partial, groups }, constraints, place);
  return { ...planWholeValue(declared, reader, fromQuery(read)), warnings };
}

/** Reads JSON or a form, and refuses the rest. */
function readData(ctx: Context, read: ReadData, absent: () => unknown, isOptional: boolean): Promise<unknown> {
  const { kind, type } = parseMediaType(ctx.exchange.header('content-type'));
  if (kind === 'json') return ctx.body().then((data) => (data === undefined ? absent() : read(data, false, ctx)));
  if (kind === 'form' || kind === 'multipart') {
    // A browser sends no byte for a form whose boxes are all unticked.
    return ctx.body().then((data) => (data === undefined && isOptional ? absent() : read(data ?? {}, true, ctx)));
  }
  return (ctx.exchange.consumed ? ctx.body() : ctx.bytes()).then((sent) => {
    if (sent === undefined || (sent as Buffer).length === 0) return absent();
    throw new HttpError(
      415,
      `The body cannot be read from ${type || 'an unnamed media type'}. Send application/json or a form.`,
    );
  });
}

/** For a body such as `{ "user": ... }`, or a form with `user[name]`. */
function unwrapKey(key: string, read: ReadData): ReadData {
  return (data, isText, ctx) => {
    if (!isPlainObject(data)) throw misshapenData('body', '', `an object with the key "${key}"`);
    const fields = isText ? expandKey(data, key) : data;
    if (Object.hasOwn(fields, key)) return read(unwrapJsonFile(fields[key]), isText, ctx);
    // A form whose boxes are all unticked sends only its hidden fields, such as `_csrf` and `_method`.
    if (isText && Object.keys(fields).every((name) => name.startsWith('_'))) return read({}, isText, ctx);
    if (isText) refuseJsonAsForm(data);
    throw misshapenData('body', '', `an object with the key "${key}"`);
  };
}

/** A scalar type, or one in brackets, from where `@QueryParam` takes it. `Object` leaves the word to the declared type. */
function findScalarType({ declaration: { options }, declaredType, findDefault }: DeclaredValue): unknown {
  const given: unknown = options.type;
  const declared = readRecordedType(declaredType);
  const type =
    given === Object ? declared : (given ?? declared ?? typeOfValue(options.default ?? findDefault?.()?.value));
  return SCALARS.has([type].flat()[0]) ? type : undefined;
}

function planScalarKey(key: string, type: unknown, whenMissing: () => unknown, takesNull: boolean): ReadData {
  const [scalar] = [type].flat();
  const refuse = (path: string, expected: string): never => {
    throw invalidData('body', [{ path, message: `${path} must be ${expected}` }]);
  };
  return (data, isText) => {
    if (!isPlainObject(data)) throw misshapenData('body', '', `an object with the key "${key}"`);
    if (isText) refuseJsonAsForm(data);
    const fields = isText ? expandKey(data, key) : data;
    const sent = Object.hasOwn(fields, key) ? fields[key] : undefined;
    if (sent === null && takesNull) return null;
    if (sent === undefined || sent === null || (isText && sent === '' && type !== String)) return whenMissing();
    const convert = (value: unknown, path: string): unknown =>
      convertScalar(value, scalar, { isText, isConverted: true }) ?? refuse(path, describeExpected(scalar, value));
    if (!Array.isArray(type)) return convert((isText && type === Boolean && findTickedBox(sent)) || sent, key);
    if (!isText && !Array.isArray(sent)) refuse(key, 'an array');
    return toList(sent).map((value, index) => convert(value, joinPath(key, index)));
  };
}

async function readText(ctx: Context): Promise<string> {
  const parsed = ctx.exchange.consumed?.body;
  return typeof parsed === 'string'
    ? parsed
    : decodeBodyText(await ctx.bytes(), parseMediaType(ctx.header('content-type')));
}

function planSchemaData(schema: StandardSchema, subject: Subject, key = ''): ReadData {
  return (data, isText) => {
    if (isText && subject === 'body') refuseJsonAsForm(data);
    const fields = isText && isPlainObject(data) ? expandForSchema(data, schema) : data;
    return andThen(isText ? validateFields(schema, fields) : getValidator(schema)(data), (result) => {
      if (!result.issues) return result.value;
      const issues = toIssues(result).map(({ path, message }) => ({
        path: path === '' ? key : joinPath(key, path),
        message,
      }));
      throw invalidData(subject, issues);
    });
  };
}

function planClassData(
  type: Class,
  subject: Subject,
  options: ReaderOptions,
  constraints: Constraints,
  place: () => Place,
): { reader: ClassReader; read: ReadData; warnings: Warning[] } {
  // A handler often returns what it was sent.
  classWriting.get();
  const reader = new ClassReader(type, options);
  const warnings = inspectClass(type, reader.plans, place);
  for (const each of listReadClasses(type, reader.plans)) {
    const checks = reader.plans.get(each).ruledProperties.flatMap((property) => property.checks);
    for (const { constraint } of checks) warnings.push(...constraints.prepare(constraint, place));
  }

  const jsonSource = { subject, isText: false };
  const textSource = { subject, isText: true, unwrap: unwrapJsonFile };
  const read: ReadData = (data, isText, ctx) => {
    if (isText && subject === 'body') refuseJsonAsForm(data);
    const fields = isText && isPlainObject(data) ? expandForClass(data, reader.plans.get(type)) : data;
    return reader.read(fields, isText ? textSource : jsonSource, (record) => constraints.find(record, ctx));
  };
  return { reader, read, warnings };
}
