import type { ValueDeclaration } from '../decorators/metadata';
import { VALUE_RULES } from '../decorators/value-options';
import { fault, formatFault } from '../errors/faults';
import { HttpError } from '../errors/http-errors';
import { checkOptions } from '../errors/option-errors';
import type { Context } from '../http/context';
import { SCALARS, typeOfValue } from '../models/scalars';
import { toIssues, type SchemaResult, type StandardSchema } from '../models/standard-schema';
import { NUMERIC_TYPES } from '../pattern/types';
import type { CompiledRoute } from '../routing/compiled-route';
import { andThen } from '../support/promises';
import { copyDefault, type DeclaredValue, type ValuePlan } from './value-plan';

const SOURCE_NAMES: Readonly<Record<ValueDeclaration['decorator'], string>> = {
  ConstructorParam: 'Route parameter',
  RouteParam: 'Route parameter',
  QueryParam: 'Query parameter',
  Header: 'Header',
  Body: 'Body',
};

export function isFromRoute({ decorator }: ValueDeclaration): boolean {
  return decorator === 'ConstructorParam' || decorator === 'RouteParam';
}

/** Plans a route parameter, a query value or a header. */
export function planTextValue(site: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
  const { declaration, place, initial } = site;
  const { decorator, name, options } = declaration;
  checkOptions(`@${decorator} option`, VALUE_RULES, options, place);
  if (!name) {
    throw fault('ERR_VALUE', `@${decorator} on a parameter needs a name`, place(), `Write @${decorator}('name').`);
  }

  const fromRoute = isFromRoute(declaration);
  const what = `${SOURCE_NAMES[decorator]} "${name}"`;
  const { type: seen, warning } = options.schema ? { type: undefined, warning: undefined } : findDeclaredType(site);
  const byPath = NUMERIC_TYPES.has(route?.params.find((param) => param.name === name)?.type) ? Number : String;
  const type = options.schema ? undefined : (seen ?? byPath);
  const required = !fromRoute && !options.optional;
  const missing = (): never => {
    throw new HttpError(400, `${what} is required.`);
  };
  const absent = (): unknown => {
    if (options.default !== undefined) return copyDefault(options.default);
    return required && !initial ? missing() : undefined;
  };
  const plan = { ...site, type, warning, isAsync: options.schema !== undefined };

  if (fromRoute && !options.schema && !seen && initial && options.default === undefined) {
    // Only the initializer can tell the type, and building a controller at start just to look could have side effects.
    const settle = (text: unknown, own: unknown): unknown =>
      text === undefined
        ? text
        : converter(SCALARS.has(typeOfValue(own)) ? typeOfValue(own) : byPath, what)(text as string);
    return { ...plan, read: fromParams(name, (text) => text, absent), settle };
  }
  const convert = options.schema
    ? validator(options.schema, what)
    : converter(Array.isArray(type) ? type[0] : type, what);
  const settle = (value: unknown, own: unknown): unknown =>
    required && value === undefined && own === undefined && !options.schema ? missing() : value;
  if (fromRoute) return { ...plan, read: fromParams(name, convert, absent), settle };

  const key = name.toLowerCase();
  const readTexts =
    decorator === 'Header' ? (ctx: Context) => [ctx.exchange.header(key)] : (ctx: Context) => ctx.query.getAll(name);
  const read = (ctx: Context): unknown => {
    const texts = readTexts(ctx).filter(Boolean) as string[];
    if (options.schema) return bySchema(options.schema, texts);
    if (texts.length === 0) return absent();
    if (Array.isArray(type)) return texts.map(convert);
    if (texts.length > 1) throw new HttpError(400, `${what} takes one value, but got ${texts.length}.`);
    return convert(texts[0]!);
  };
  /** A schema may have a default of its own, and may want a list where one value came. */
  const bySchema = (schema: StandardSchema, texts: string[]): unknown => {
    const { validate } = schema['~standard'];
    if (texts.length === 0 && (options.default !== undefined || options.optional)) return absent();
    return andThen(validate(texts.length > 1 ? texts : texts[0]), (result) => {
      if (!result.issues) return result.value;
      if (texts.length === 0) return initial?.() === undefined ? missing() : undefined;
      if (texts.length > 1 || decorator === 'Header') return unwrapResult(result, what);
      return andThen(validate(texts), (asList) =>
        unwrapResult(asList.issues && !asList.issues[0]?.path?.length ? result : asList, what),
      );
    });
  };
  return { ...plan, read, settle };
}

function fromParams(name: string, convert: (text: string) => unknown, absent: () => unknown): ValuePlan['read'] {
  return ({ params }) => {
    const text: unknown = params[name];
    return typeof text === 'string' ? convert(text) : absent();
  };
}

/** The `type` option, else the declared type, else that of the default or the initializer. */
function findDeclaredType({ declaration, declaredType, place, initial }: DeclaredValue): {
  type: unknown;
  warning?: string;
} {
  const { decorator, name, options } = declaration;
  const fromRoute = isFromRoute(declaration);
  const refuse = (problem: string, fix: string): never => {
    throw fault('ERR_VALUE', `@${decorator}('${name}') ${problem}`, place(), fix);
  };
  const example = `Say it, as in @${decorator}('${name}', { type: ${declaredType === Array ? '[Number]' : 'Number'} }), or give a schema.`;
  const isSeen = typeof declaredType === 'function' && declaredType !== Object;
  const type =
    options.type ??
    (SCALARS.has(declaredType) ? declaredType : undefined) ??
    typeOfValue(options.default) ??
    (fromRoute ? undefined : typeOfValue(initial?.()));

  if ((Array.isArray(type) || (!type && declaredType === Array)) && decorator !== 'QueryParam') {
    refuse('cannot be a list', 'Only query values can. Take a string and split it, or give a schema.');
  }
  if (type) return { type };
  if (declaredType === Array || Array.isArray(options.default)) {
    return {
      type: [String],
      warning: formatFault(
        `@${decorator}('${name}') is a list of an unknown type, and gets strings`,
        [place()],
        example,
      ),
    };
  }
  if (isSeen) {
    refuse(
      `cannot be converted to ${declaredType.name}`,
      'Use string, number, boolean, bigint or Date, or give a schema.',
    );
  }
  if (!fromRoute) refuse('has a type that cannot be seen (no type metadata, an interface or a union)', example);
  return { type: undefined };
}

function converter(type: unknown, what: string): (text: string) => unknown {
  const { parse, expected } = SCALARS.get(type)!;
  if (type === String) return parse;
  return (text) => {
    const value = parse(text);
    if (value === undefined) {
      throw new HttpError(400, `${what} must be ${expected}, but is ${JSON.stringify(text.slice(0, 100))}.`);
    }
    return value;
  };
}

function validator(schema: StandardSchema, what: string): (text: string) => unknown {
  return (text) => andThen(schema['~standard'].validate(text), (result) => unwrapResult(result, what));
}

function unwrapResult(result: SchemaResult, what: string): unknown {
  if (!result.issues) return result.value;
  const issues = toIssues(result);
  throw new HttpError(400, `${what} is not valid: ${issues[0]?.message}`, { issues });
}
