import { allMetadata, type ValueDeclaration } from '../decorators/metadata';
import { SCALAR_TYPES } from '../decorators/value-options';
import { fault, formatFault, type Place } from '../errors/faults';
import type { Class } from '../support/classes';
import { constructorInfo, type ConstructorInfo, type Position } from './constructor-info';
import { locateClass } from './locate-class';
import { listValueProperties, orderedParams } from './order';
import { describeToken } from './tsyringe';
import { explainTypeImport } from './written-type';

/** How a controller is built: what each constructor position gets, and which properties are set after `new`. */
export interface Signature {
  readonly positions: readonly Position[];
  readonly properties: readonly ValueDeclaration[];
  readonly warning: string | undefined;
}

export function readSignature(type: Class, place: () => Place = () => locateClass(type)): Signature {
  const info = constructorInfo(type);
  const properties = listValueProperties(type);
  const bound = orderedParams(type).filter(({ property }) => property !== undefined);
  const refuse = (problem: string, fix: string): never => {
    throw fault('ERR_CONSTRUCTOR', problem, place(), fix);
  };

  if (info.inject?.includes(undefined)) {
    refuse(
      `An entry of ${type.name}.inject is undefined`,
      "Two files may import each other: use tsyringe's delay(() => Service).",
    );
  }
  const isGuessed = !info.hasTypes && !info.inject && info.positions.some(isUnfilled);
  if (
    isGuessed &&
    hasMemberTypes(type) &&
    info.positions.some((position) => isUnfilled(position) && !position.optional)
  ) {
    refuse(
      `TypeScript recorded no types for the constructor of ${info.owner.name}`,
      `Add tsyringe's @injectable() to ${info.owner.name}.`,
    );
  }

  const positions = fill(info, bound);
  const expected = (): string =>
    describe([...bound.map((value) => ({ value })), ...info.positions.filter((position) => !isUnfilled(position))]);
  if (!positions) {
    const open = info.positions.filter(isUnfilled);
    for (const [index, position] of info.positions.entries()) {
      const fix = isUnfilled(position) && explainTypeImport(info.owner, index);
      if (fix) refuse(`Parameter ${index + 1} of the constructor of ${type.name} has no class at run time`, fix);
    }
    const problem = `The constructor of ${type.name} has ${open.length} parameter(s) that are no service, for ${bound.length} @ConstructorParam properties`;
    const hint = info.hasTypes
      ? 'A service that is an interface needs @inject(token); one from a file that imports this one, @inject(delay(() => Service)). A class must not be imported with "import type".'
      : 'Without type metadata, services come last and are listed as in: static inject = [PostStore].';
    return refuse(problem, `Expected: ${expected()}\n${hint}`);
  }
  const clash = positions.findIndex(contradicts);
  if (clash >= 0) {
    const { value, type: declared } = positions[clash]!;
    const problem = `Parameter ${clash + 1} of the constructor of ${type.name} is a ${typeName(declared)}, but the order puts "${value!.name}" there`;
    refuse(
      problem,
      `Expected: ${describe(positions)}\nReorder the parameters, or change the order in @ConstructorParam.`,
    );
  }

  const warn = (problem: string, fix: string): string =>
    formatFault(problem, [place()], `Assumed: ${describe(positions)}\n${fix}`);
  let warning: string | undefined;
  if (isShuffled(positions)) {
    warning = warn(
      `The constructor of ${type.name} names its parameters in another order than it gets them`,
      'Reorder the parameters, or change the order in @ConstructorParam.',
    );
  } else if (isGuessed && positions.some(({ value }) => value?.property)) {
    warning = warn(
      `${type.name} has no type metadata, so its constructor cannot be checked`,
      'If that is right, add: static inject = [];',
    );
  }
  return { positions, properties, warning };
}

function isUnfilled({ token, value }: Position): boolean {
  return token === undefined && !value;
}

/** Gives the ordered properties to the open positions. Nothing when their counts cannot be made to agree. */
function fill({ positions: written }: ConstructorInfo, bound: readonly ValueDeclaration[]): Position[] | undefined {
  const positions = [...written];
  const rest = positions.at(-1);
  if (rest?.name === '...' && isUnfilled(rest)) {
    positions.pop();
    while (positions.filter(isUnfilled).length < bound.length) positions.push({ ...rest, type: undefined });
  }
  const open = positions.filter(isUnfilled);
  const taken = open.length >= bound.length ? open.slice(0, bound.length) : [];
  if (!open.slice(taken.length).every(({ optional }) => optional)) return undefined;
  return positions.map((position) =>
    taken.includes(position) ? { ...position, value: bound[taken.indexOf(position)] } : position,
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
  return options.schema ? undefined : (options.type ?? declaredType);
}

function contradicts({ value, type }: Position): boolean {
  return (
    Boolean(value?.property) &&
    [type, findValueType(value!)].every((each) => SCALAR_TYPES.includes(each)) &&
    type !== findValueType(value!)
  );
}

/** Types cannot tell two strings apart; names can. */
function isShuffled(positions: readonly Position[]): boolean {
  const bound = positions.filter(({ value }) => value?.property);
  const fits = (name: string | undefined, { value }: Position): boolean =>
    name === value!.property || name === value!.name;
  return (
    bound.every(({ name }) => bound.some((other) => fits(name, other))) && !bound.every((each) => fits(each.name, each))
  );
}

function typeName(type: unknown): string {
  if (typeof type !== 'function' || type === Object) return '';
  return type !== Date && SCALAR_TYPES.includes(type) ? type.name.toLowerCase() : type.name;
}

function describe(positions: readonly Partial<Position>[]): string {
  const parameters = positions.map(({ name = '_', token, value, type }) => {
    if (!value) return token === undefined ? name : `${name}: ${describeToken(token)}`;
    return [value.property ?? value.name ?? name, typeName(findValueType(value) ?? type)].filter(Boolean).join(': ');
  });
  return `constructor(${parameters.join(', ')})`;
}
