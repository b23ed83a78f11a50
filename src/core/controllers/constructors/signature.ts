import { allMetadata, ownMetadata, type ValueDeclaration } from '../../../engine/declarations/metadata';
import { fault, type Place } from '../../../engine/errors/faults';
import type { RouterError } from '../../../engine/errors/router-error';
import type { Warning } from '../../../engine/errors/warnings';
import {
  readConstructor,
  typeImports,
  type ConstructorInfo,
  type ConstructorParameter,
} from '../../../engine/services/constructor-info';
import { locateClass } from '../../../engine/services/locate-class';
import { describeToken } from '../../../engine/services/tsyringe';
import { classChain, type Class } from '../../../engine/support/classes';
import { isDateType, SCALARS } from '../../../engine/values/scalars';
import { listOrderedParams, listValueProperties } from './order';

/** How a controller is built: what each constructor parameter gets, and which properties are set after `new`. */
export interface Signature {
  readonly parameters: readonly ConstructorParameter[];
  readonly properties: readonly ValueDeclaration[];
  readonly warning: Warning | undefined;
}

/** Where a constructor and its class's decorators disagree. */
interface SignatureProblem {
  readonly problem: string;
  readonly fix: string;
}

const REORDER_FIX = 'Reorder the parameters, or change the order in @ConstructorParam.';

export function readSignature(type: Class, place: () => Place = () => locateClass(type)): Signature {
  const info = readConstructor(type);
  const ordered = listOrderedParams(type).filter(({ property }) => property !== undefined);
  const toFault = ({ problem, fix }: SignatureProblem): RouterError => fault('ERR_CONSTRUCTOR', problem, place(), fix);

  const missingTypes = findMissingTypes(type, info);
  if (missingTypes) throw toFault(missingTypes);
  const parameters = assignProperties(info, ordered);
  if (!parameters) throw toFault(explainWrongCount(type, info, ordered));
  const wrongType = findWrongType(type, parameters);
  if (wrongType) throw toFault(wrongType);

  const mistake = findLikelyMistake(type, info, parameters);
  const warning: Warning | undefined = mistake && {
    code: 'WARN_CONSTRUCTOR',
    problem: mistake.problem,
    places: [place()],
    fix: `Assumed: ${formatConstructor(parameters)}\n${mistake.fix}`,
  };
  return { parameters, properties: listValueProperties(type), warning };
}

function findMissingTypes(type: Class, info: ConstructorInfo): SignatureProblem | undefined {
  if (info.inject?.includes(undefined)) {
    return {
      problem: `An entry of ${type.name}.inject is undefined`,
      fix: "Two files may import each other: use tsyringe's delay(() => Service).",
    };
  }
  const needsArgument = info.parameters.some((parameter) => isUnfilled(parameter) && !parameter.optional);
  // Its members have types, so the compiler does emit metadata, and only a class decorator is missing.
  if (isUntyped(info) && needsArgument && hasMemberTypes(type)) {
    return {
      problem: `TypeScript recorded no types for the constructor of ${info.owner.name}`,
      fix: `Add tsyringe's @injectable() to ${info.owner.name}.`,
    };
  }
  return undefined;
}

function explainWrongCount(type: Class, info: ConstructorInfo, ordered: readonly ValueDeclaration[]): SignatureProblem {
  for (const [index, parameter] of info.parameters.entries()) {
    const fix = isUnfilled(parameter) && typeImports.get().explainTypeImport(info.owner, index);
    if (fix) {
      return { problem: `Parameter ${index + 1} of the constructor of ${type.name} has no class at run time`, fix };
    }
  }
  const unrepeated = ordered.length === 0 ? explainUnrepeatedValues(info) : undefined;
  if (unrepeated) return unrepeated;
  const unfilled = info.parameters.filter(isUnfilled);
  const filled = info.parameters.filter((parameter) => !isUnfilled(parameter));
  const expected = formatConstructor([...ordered.map((value) => ({ value })), ...filled]);
  const hint = info.hasTypes
    ? 'A service that is an interface needs @inject(token); one from a file that imports this one, @inject(delay(() => Service)). A class must not be imported with "import type".'
    : 'Without type metadata, services come last and are listed as in: static inject = [PostStore].';
  return {
    problem: `The constructor of ${type.name} has ${unfilled.length} parameter(s) that are no service, for ${ordered.length} @ConstructorParam properties`,
    fix: `Expected: ${expected}\n${hint}`,
  };
}

/** A decorator on a parameter belongs to that one constructor, so a subclass with its own must repeat it. */
function explainUnrepeatedValues({ owner, parameters }: ConstructorInfo): SignatureProblem | undefined {
  const base = classChain(owner).findLast((each) => each !== owner && ownMetadata(each)?.params.size);
  if (!base) return undefined;
  const unrepeated = [...ownMetadata(base)!.params.values()].filter(
    ({ name }) => !parameters.some(({ value }) => value?.name === name),
  );
  if (unrepeated.length === 0) return undefined;
  return {
    problem: `${owner.name} has a constructor of its own, which does not inherit the decorators in that of ${base.name}`,
    fix: `Repeat on its parameters: ${unrepeated.map(formatDecorator).join(', ')}`,
  };
}

/** A parameter of a scalar's or a row's type that is given a property of another. */
function findWrongType(type: Class, parameters: readonly ConstructorParameter[]): SignatureProblem | undefined {
  const rowTypes = parameters.flatMap(({ value }) => (value?.options.load ? [value.declaredType] : []));
  const isComparable = (each: unknown): boolean =>
    SCALARS.has(each) || (rowTypes.includes(each) && each !== undefined && each !== Object);
  for (const [index, { value, type: declared }] of parameters.entries()) {
    if (!value?.property) continue;
    const given = findValueType(value);
    if (given === declared || !isComparable(given) || !isComparable(declared)) continue;
    return {
      problem: `Parameter ${index + 1} of the constructor of ${type.name} is a ${formatType(declared)}, but the order puts "${value.name}" there`,
      fix: `Expected: ${formatConstructor(parameters)}\n${REORDER_FIX}`,
    };
  }
  return undefined;
}

/** What may be wrong, and is worth only a warning. */
function findLikelyMistake(
  type: Class,
  info: ConstructorInfo,
  parameters: readonly ConstructorParameter[],
): SignatureProblem | undefined {
  if (isShuffled(parameters)) {
    return {
      problem: `The constructor of ${type.name} names its parameters in another order than it gets them`,
      fix: REORDER_FIX,
    };
  }
  if (isUntyped(info) && parameters.some(({ value }) => value?.property)) {
    return {
      problem: `${type.name} has no type metadata, so its constructor cannot be checked`,
      fix: 'If that is right, add: static inject = [];',
    };
  }
  return undefined;
}

/** Neither metadata nor `static inject` says what the unfilled parameters take. */
function isUntyped({ hasTypes, inject, parameters }: ConstructorInfo): boolean {
  return !hasTypes && !inject && parameters.some(isUnfilled);
}

function isUnfilled({ token, value }: ConstructorParameter): boolean {
  return token === undefined && !value;
}

/** Gives the ordered properties to the unfilled parameters. Nothing when their counts cannot be made to agree. */
function assignProperties(
  { parameters: written }: ConstructorInfo,
  ordered: readonly ValueDeclaration[],
): ConstructorParameter[] | undefined {
  const parameters = [...written];
  const rest = parameters.at(-1);
  if (rest?.name === '...' && isUnfilled(rest)) {
    parameters.pop();
    while (parameters.filter(isUnfilled).length < ordered.length) parameters.push({ ...rest, type: undefined });
  }
  const unfilled = parameters.filter(isUnfilled);
  // A constructor with too few parameters gets none: the properties are then only set after `new`.
  const taken = unfilled.length >= ordered.length ? unfilled.slice(0, ordered.length) : [];
  if (!unfilled.slice(taken.length).every(({ optional }) => optional)) return undefined;
  return parameters.map((parameter) =>
    taken.includes(parameter) ? { ...parameter, value: ordered[taken.indexOf(parameter)] } : parameter,
  );
}

function hasMemberTypes(type: Class): boolean {
  return allMetadata(type).some(({ methods, properties }) =>
    [...methods.keys(), ...properties.keys()].some((member) =>
      Reflect.hasMetadata('design:type', type.prototype as object, member),
    ),
  );
}

function findValueType({ options, declaredType }: ValueDeclaration): unknown {
  if (options.load) return declaredType;
  return options.schema ? undefined : (options.type ?? declaredType);
}

/** The parameters have the names of the values, in another order. Types do not show that for two strings. */
function isShuffled(parameters: readonly ConstructorParameter[]): boolean {
  const assigned = parameters.filter(({ value }) => value?.property);
  const fits = (name: string | undefined, { value }: ConstructorParameter): boolean =>
    name === value?.property || name === value?.name;
  const allFitSomewhere = assigned.every(({ name }) => assigned.some((other) => fits(name, other)));
  const allFitInPlace = assigned.every((each) => fits(each.name, each));
  return allFitSomewhere && !allFitInPlace;
}

/** As in `@ConstructorParam('id', { load: … })`. */
function formatDecorator({ decorator, name, options }: ValueDeclaration): string {
  const firstArgument = name ? `'${name}'` : '…';
  return options.load ? `@${decorator}(${firstArgument}, { load: … })` : `@${decorator}(${firstArgument})`;
}

function formatType(type: unknown): string {
  if (typeof type !== 'function' || type === Object) return '';
  return !isDateType(type) && SCALARS.has(type) ? type.name.toLowerCase() : type.name;
}

function formatConstructor(parameters: readonly Partial<ConstructorParameter>[]): string {
  const texts = parameters.map(({ name = '_', token, value, type }) => {
    if (!value) return token === undefined ? name : `${name}: ${describeToken(token)}`;
    return [value.property ?? value.name ?? name, formatType(findValueType(value) ?? type)].filter(Boolean).join(': ');
  });
  return `constructor(${texts.join(', ')})`;
}
