import type { ValueDeclaration } from '../declarations/metadata';
import { TEXT_VALUE_RULES } from '../declarations/value-options';
import { fault } from '../errors/faults';
import { HttpError } from '../errors/http-errors';
import { checkOptions } from '../errors/option-errors';
import type { Context } from '../http/context';
import { NUMERIC_TYPES } from '../pattern/types';
import type { CompiledRoute } from '../route/compiled-route';
import { toList } from '../support/lists';
import { andThen } from '../support/promises';
import { Slot } from '../support/slot';
import { isString } from '../support/type-guards';
import { getValidator } from './run-schema';
import { findTickedBox, SCALARS, typeOfValue } from './scalars';
import { toIssues, type SchemaResult, type StandardSchema } from './standard-schema';
import { createConverter, findTextType, isTypedByInstance } from './text-type';
import { copyDefault, isFromRoute, type DeclaredValue, type Initializer, type ValuePlan } from './value-plan';

/** A route parameter, query value or header, with what every way of reading it needs. */
interface NamedValue extends DeclaredValue {
  readonly name: string;
  /** As a message to the client names it. */
  readonly what: string;
  /** Whether the request is refused without it, unless a property's initializer steps in. */
  readonly isRequired: () => boolean;
  readonly whenAbsent: () => unknown;
}

/** What reads a query's values as a form's. Only a name with brackets, or a schema, asks for it. */
export const formReader = new Slot<{
  /** The list or object that the fields make under a name. A schema decides whether numbers are indexes or keys. */
  expandName(fields: readonly [string, string][], name: string, schema: StandardSchema | undefined): unknown;
  validateFields(schema: StandardSchema, fields: unknown): SchemaResult | Promise<SchemaResult>;
}>();

/** Stands for a value that a schema needs, until the instance shows whether it has an initializer. */
const UNSENT = Symbol('unsent');

/** Plans a route parameter, a query value or a header. */
export function planTextValue(declared: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
  const value = describeNamedValue(declared);
  const { declaration, name, what, initial, whenAbsent, isRequired } = value;
  const { schema, separator } = declaration.options;
  if (schema) {
    const settle = (read: unknown, own: unknown): unknown => {
      if (read !== UNSENT) return read;
      return own === undefined ? refuseAbsent(what) : undefined;
    };
    return { ...declared, type: undefined, isAsync: true, read: planSchemaRead(value, schema), settle };
  }
  if (isTypedByInstance(declared)) return planByInstance(declared, route);

  const { scalar: declaredScalar, isList, members, warning } = findTextType(declared);
  const byPath = route && listNumericParams(route).includes(name) ? Number : String;
  const scalar = declaredScalar ?? (members ? typeOfValue(members[0]) : byPath);
  const plan = { type: isList ? [scalar] : scalar, members, warnings: toList(warning), isAsync: false, ...declared };
  const fromRoute = isFromRoute(declaration);

  if (fromRoute && !declaredScalar && !members && initial && declaration.options.default === undefined) {
    // Only the initializer can tell the type, and building a controller at start just to look could have side effects.
    const settle = (text: unknown, own: unknown): unknown => {
      const type = SCALARS.has(typeOfValue(own)) ? typeOfValue(own) : byPath;
      return text === undefined ? text : createConverter(type, undefined, what)(text as string);
    };
    return { read: planParamRead(value, (text) => text), settle, ...plan };
  }

  const convert = createConverter(scalar, members, what);
  const split = (text: string): string[] =>
    separator
      ? text
          .split(separator)
          .map((item) => item.trim())
          .filter(Boolean)
      : [text];
  const settle = (read: unknown, own: unknown): unknown =>
    read === undefined && own === undefined && isRequired() ? refuseAbsent(what) : read;
  if (fromRoute) {
    const convertAll = (text: string): unknown => split(text).map(convert);
    return { read: planParamRead(value, separator ? convertAll : convert), settle, ...plan };
  }

  const readSent = planSentRead(value);
  const isCheckbox = declaration.decorator === 'QueryParam' && scalar === Boolean && !isList && !members;
  const read = (ctx: Context): unknown => {
    const sent = readSent(ctx);
    if (sent === undefined) return whenAbsent();
    if (isCheckbox && (sent === 'on' || findTickedBox(sent))) return true;
    if (isString(sent) && !isList) return convert(sent);
    const texts = toList(sent);
    if (!texts.every(isString)) {
      throw new HttpError(
        400,
        `${what} takes ${isList ? 'a list of values' : 'one value'}, not an object or a list of lists.`,
      );
    }
    if (isList) return texts.flatMap(split).map(convert);
    if (texts.length > 1) throw new HttpError(400, `${what} takes one value, but got ${texts.length}.`);
    return convert(texts[0]!);
  };
  return { read, settle, ...plan };
}

/** Reads the value only once the instance is there, as the type of what that holds. */
function planByInstance(declared: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
  const { declaration, declaredType, initial, findInitializer, place } = declared;
  const { decorator, name, options } = declaration;
  const plansByType = new Map<string, ValuePlan>();
  const settle = (ctx: unknown, own: unknown): unknown => {
    const key = `${Array.isArray(own)} ${String(typeOfValue(own))}`;
    const findOwn = (): Initializer => ({ kind: 'literal', value: own });
    const plan = plansByType.get(key) ?? planTextValue({ ...declared, findInitializer: findOwn }, route);
    plansByType.set(key, plan);
    return plan.settle(plan.read(ctx as Context), own);
  };
  const isUnseen = findInitializer!().kind === 'hidden' && !options.oneOf;
  const problem = `@${decorator}('${name}') has no type that the start can see, and no initializer`;
  const fix = 'Give it a "type". Until then, it has the type of what the constructor sets there.';
  return {
    ...declared,
    // As tsc records it for such a property, so that no lint of the start asks for `type`.
    declaredType: declaredType ?? Object,
    // Only the tools that describe a route ask for it.
    get type(): unknown {
      return typeOfValue(initial!()) ?? (declaredType === Array || options.separator ? [String] : String);
    },
    members: options.oneOf,
    warnings: isUnseen ? [{ code: 'WARN_STAYS_TEXT', problem, subject: name, places: [place()], fix }] : [],
    isAsync: false,
    read: (ctx) => ctx,
    settle,
  };
}

/** All that the plan of a value takes from its route. */
export function listNumericParams({ params }: CompiledRoute): string[] {
  return params.filter(({ type }) => NUMERIC_TYPES.has(type)).map(({ name }) => name);
}

/** As a message to the client names it. */
export function describeValue(declaration: ValueDeclaration): string {
  const kind = declaration.decorator === 'Header' ? 'Header' : 'Query parameter';
  return `${isFromRoute(declaration) ? 'Route parameter' : kind} "${declaration.name}"`;
}

function describeNamedValue(declared: DeclaredValue): NamedValue {
  const { declaration, place, initial, findDefault } = declared;
  const { decorator, name, options } = declaration;
  checkOptions(`@${decorator} option`, TEXT_VALUE_RULES, options, place);
  if (!name) {
    throw fault('ERR_VALUE', `@${decorator} on a parameter needs a name`, place(), `Write @${decorator}('name').`);
  }

  const fromRoute = isFromRoute(declaration);
  const what = describeValue(declaration);
  const isRequired = (): boolean => !fromRoute && !options.optional && !findDefault?.();
  const whenAbsent = (): unknown => {
    if (options.default !== undefined) return copyDefault(options.default);
    return !initial && isRequired() ? refuseAbsent(what) : undefined;
  };
  return { name, what, isRequired, whenAbsent, ...declared };
}

function planParamRead({ name, whenAbsent }: NamedValue, convert: (text: string) => unknown): ValuePlan['read'] {
  return ({ params }) => {
    const text: unknown = params[name];
    return typeof text === 'string' ? convert(text) : whenAbsent();
  };
}

/** Gives a text, a list, or what brackets make. An empty value counts as absent. */
function planSentRead({ declaration, name }: NamedValue, schema?: StandardSchema): (ctx: Context) => unknown {
  const headerName = name.toLowerCase();
  if (declaration.decorator === 'Header') return (ctx) => ctx.exchange.header(headerName) || undefined;
  const opening = `${name}[`;
  return ({ query, target }) => {
    if (/\[|%5b/i.test(target)) {
      const fields = [...query].filter(([key, text]) => text !== '' && (key === name || key.startsWith(opening)));
      return formReader.get().expandName(fields, name, schema);
    }
    const texts = query.getAll(name).filter(Boolean);
    return texts.length > 1 ? texts : texts[0];
  };
}

/** A schema may have a default of its own, and may want a list where one value came. */
function planSchemaRead(value: NamedValue, schema: StandardSchema): ValuePlan['read'] {
  const { declaration, what, initial, findInitializer, findDefault, whenAbsent } = value;
  const { options } = declaration;
  const validate = getValidator(schema);
  const split = (sent: unknown): unknown =>
    options.separator && sent !== undefined
      ? toList(sent).flatMap((item) => (isString(item) ? item.split(options.separator!) : item))
      : sent;
  if (isFromRoute(declaration)) {
    return planParamRead(value, (text) => andThen(validate(split(text)), (result) => unwrapResult(result, what)));
  }

  const readSent = planSentRead(value, schema);
  const form = declaration.decorator === 'QueryParam' ? formReader.get() : undefined;
  return (ctx) => {
    const sent = split(readSent(ctx));
    if (sent === undefined && (options.default !== undefined || options.optional)) return whenAbsent();
    return andThen(form && sent !== undefined ? form.validateFields(schema, sent) : validate(sent), (result) => {
      if (sent !== undefined || !result.issues) return unwrapResult(result, what);
      if (findInitializer && !options.load && findInitializer().kind !== 'literal') return UNSENT;
      return initial?.() === undefined && !findDefault?.() ? refuseAbsent(what) : undefined;
    });
  };
}

function unwrapResult(result: SchemaResult, what: string): unknown {
  if (!result.issues) return result.value;
  const issues = toIssues(result);
  throw new HttpError(400, `${what} is not valid: ${issues[0]?.message}`, { issues });
}

function refuseAbsent(what: string): never {
  throw new HttpError(400, `${what} is required.`);
}
