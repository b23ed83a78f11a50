import { fault } from '../errors/faults';
import { HttpError } from '../errors/http-errors';
import type { Warning } from '../errors/warnings';
import { isClass } from '../support/classes';
import { isObject } from '../support/type-guards';
import { describeExpected, listEnumValues, readRecordedType, SCALARS, typeOfValue } from './scalars';
import { isFromRoute, type DeclaredValue } from './value-plan';

/** What a route parameter, query value or header is converted to. */
export interface TextType {
  /** A scalar type. Missing when nothing tells, or when the members do. */
  readonly scalar: unknown;
  readonly isList: boolean;
  /** The only values that it takes. */
  readonly members: readonly unknown[] | undefined;
  readonly warning?: Warning;
}

/** Whether only the initializer can tell the type, and only a real instance the initializer. */
export function isTypedByInstance({ declaration, declaredType, findInitializer }: DeclaredValue): boolean {
  const { type, load, default: fallback } = declaration.options;
  const recorded = readRecordedType(declaredType);
  const isStated = type ?? load ?? typeOfValue(fallback) ?? (isClass(recorded) && recorded !== Array);
  return !isStated && !isFromRoute(declaration) && (findInitializer?.().kind ?? 'literal') !== 'literal';
}

/** The `type` option, else the declared type, else that of the default or the initializer. */
export function findTextType(declared: DeclaredValue): TextType {
  const { declaration, place, findInitializer, findDefault } = declared;
  const { decorator, name, options } = declaration;
  const label = `@${decorator}('${name}')`;
  const refuse = (problem: string, fix: string): never => {
    throw fault('ERR_VALUE', `${label} ${problem}`, place(), fix);
  };
  const fromRoute = isFromRoute(declaration);
  const declaredType = readRecordedType(declared.declaredType);
  const example = `Say it, as in @${decorator}('${name}', { type: ${declaredType === Array ? '[Number]' : 'Number'} }), or give a schema.`;

  const type: unknown =
    options.type ??
    (SCALARS.has(declaredType) ? declaredType : undefined) ??
    typeOfValue(options.default) ??
    (fromRoute ? undefined : (typeOfValue(findInitializer?.().value) ?? typeOfValue(findDefault?.()?.value)));
  const isUntypedList =
    !type && (declaredType === Array || Array.isArray(options.default) || options.separator !== undefined);
  const isList = Array.isArray(type) || isUntypedList;
  const isSplit = options.separator !== undefined;
  if (isSplit && !isList) {
    refuse('has a separator, but is no list', 'Put its type in brackets, as in { type: [Number] }.');
  }
  if ((Array.isArray(type) || (!type && declaredType === Array)) && decorator !== 'QueryParam' && !isSplit) {
    refuse(
      'cannot be a list',
      "Only query values can be sent several times. Give it a separator, as in { separator: ',' }, or a schema.",
    );
  }

  const [item] = [type].flat();
  const members = options.oneOf ?? (isObject(item) ? listEnumValues(item) : undefined);
  if (members) return { scalar: undefined, isList, members };
  if (type) return { scalar: item, isList, members };
  if (isUntypedList) {
    const warning: Warning = {
      code: 'WARN_STAYS_TEXT',
      problem: `${label} is a list of an unknown type, and gets strings`,
      subject: name,
      places: [place()],
      fix: example,
    };
    return { scalar: String, isList, members, warning };
  }
  if (typeof declaredType === 'function') {
    refuse(
      `cannot be converted to ${declaredType.name}`,
      "Use string, number, boolean, bigint or Date, or give a schema. For a row, add { load: [Service, 'find'] }.",
    );
  }
  if (!fromRoute) refuse('has a type that cannot be seen (no type metadata, an interface or a union)', example);
  return { scalar: undefined, isList, members };
}

/** @param what the value, as a message to the client names it */
export function createConverter(
  scalar: unknown,
  members: TextType['members'],
  what: string,
): (text: string) => unknown {
  const refuse = (expected: string, text: string): never => {
    throw new HttpError(400, `${what} must be ${expected}, but is ${JSON.stringify(text.slice(0, 100))}.`);
  };
  if (members) {
    const byText = new Map(members.map((member) => [String(member), member]));
    return (text) => byText.get(text) ?? refuse(`one of ${members.join(', ')}`, text);
  }
  const { parse } = SCALARS.get(scalar)!;
  if (scalar === String) return parse;
  return (text) => parse(text) ?? refuse(describeExpected(scalar, text), text);
}
