import { ownMetadata, type ValueDeclaration } from '../engine/declarations/metadata';
import type { Warn, Warning } from '../engine/errors/warnings';
import type { CompiledRoute } from '../engine/route/compiled-route';
import { classChain, type Class } from '../engine/support/classes';
import { isFromRoute, type ValuePlan } from '../engine/values/value-plan';
import {
  findClassText,
  findParameterType,
  findPropertyType,
  mayHaveInitializer,
  readWrittenTypes,
  type WrittenTypes,
} from './written-types';

/** The types of a path whose values could be meant as a number or a date. */
const MAYBE_NOT_TEXT = [undefined, 'id', 'year', 'month', 'day', 'date'];
const MAX_PLACES = 10;

/** A value of a request, with the class and method that take it on one route. */
export interface ValueUse {
  readonly value: ValuePlan;
  readonly type: Class;
  readonly method: string;
  readonly route: CompiledRoute;
}

/**
 * Warns of route parameters that stay text for lack of type metadata, though their source shows another type.
 * Gives one warning for all those whose source shows nothing, as many of them are strings.
 */
export function warnOfUntypedParams(uses: readonly ValueUse[], seen: WeakSet<object>, warn: Warn): Warning | undefined {
  // Finding a class's file is slow.
  const writtenByClass = new Map<Class, WrittenTypes>();

  const untyped: ValuePlan[] = [];
  for (const { value, type, method, route } of uses) {
    const { declaration, initial } = value;
    if (seen.has(declaration) || !mayWantConversion(value, route)) continue;
    seen.add(declaration);
    const owner = findOwner(type, method, declaration);
    const written = writtenByClass.get(owner) ?? readWrittenTypes(declaration.source()?.file);
    writtenByClass.set(owner, written);
    if (written.kind === 'erased' && !(initial && mayHaveInitializer(owner, declaration.property!))) {
      untyped.push(value);
    }
    if (written.kind === 'typescript') compareWithSource(value, written.text, owner, method, warn);
  }
  return untyped.length > 0 ? describeUntyped(untyped) : undefined;
}

function compareWithSource(
  { declaration, place }: ValuePlan,
  source: string,
  owner: Class,
  method: string,
  warn: Warn,
): void {
  const { decorator, name, property } = declaration;
  const text = findClassText(source, owner) ?? source;
  const wanted = property ? findPropertyType(text, property) : findParameterType(text, method, declaration);
  if (!wanted) return;
  warn({
    code: 'WARN_STAYS_TEXT',
    problem: `@${decorator}('${name}') is not converted to ${wanted}, because there is no type metadata`,
    subject: name,
    places: [place()],
    fix: `Give it the option { type: ${wanted} }.`,
  });
}

function mayWantConversion({ declaration }: ValuePlan, { params }: CompiledRoute): boolean {
  if (!isFromRoute(declaration)) return false;
  const { name, options } = declaration;
  if (options.type || options.oneOf || options.default !== undefined) return false;
  return params.some((param) => param.name === name && MAYBE_NOT_TEXT.includes(param.type));
}

/** The class, or the base of it, on which the decorator stands. */
function findOwner(type: Class, method: string, declaration: ValueDeclaration): Class {
  const owner = classChain(type).find((each) => {
    const { properties, params, methods } = ownMetadata(each) ?? {};
    return [properties, params, methods?.get(method)?.params].some((own) =>
      [...(own?.values() ?? [])].includes(declaration),
    );
  });
  return owner ?? type;
}

function describeUntyped(values: readonly ValuePlan[]): Warning {
  const names = new Set(values.map(({ declaration }) => `"${declaration.name}"`));
  return {
    code: 'WARN_STAYS_TEXT',
    problem: `There is no type metadata, so these route parameters stay text whatever their type: ${[...names].join(', ')}`,
    places: values.slice(0, MAX_PLACES).map(({ place }) => place()),
    fix: 'Give each its type, as in { type: Number } or { type: String }, or write {id::int} in the path.',
  };
}
