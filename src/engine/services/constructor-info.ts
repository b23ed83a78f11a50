import { allMetadata, ownMetadata, type ValueDeclaration } from '../declarations/metadata';
import { SCALAR_TYPES } from '../declarations/value-options';
import { classChain, findWrapped, type Class } from '../support/classes';
import { tokenize } from '../support/code-tokens';
import { Slot } from '../support/slot';
import { readInjectionTokens } from './tsyringe';

/** One constructor parameter. At most one of `token` and `value` is set. */
export interface ConstructorParameter {
  readonly name: string | undefined;
  /** As TypeScript recorded it. */
  readonly type: unknown;
  /** What tsyringe resolves for it: a class, a name, or the descriptor that `@inject` makes. */
  readonly token: unknown;
  readonly value: ValueDeclaration | undefined;
  /** It has a default value, or follows one that has. */
  readonly optional: boolean;
}

export interface ConstructorInfo {
  /** The class that declares the constructor. */
  readonly owner: Class;
  readonly parameters: readonly ConstructorParameter[];
  /** TypeScript has recorded the types of its parameters. */
  readonly hasTypes: boolean;
  /** The `static inject` list, which describes the last parameters. */
  readonly inject: readonly unknown[] | undefined;
}

const VALUE_TYPES: readonly unknown[] = [...SCALAR_TYPES, Object, Array, Function, Symbol];

/** The class whose constructor runs: this one, or the base it inherits it from. */
export function findConstructorOwner(type: Class): Class {
  return classChain(type).findLast(hasOwnConstructor) ?? type;
}

export function readConstructor(type: Class): ConstructorInfo {
  const lineage = classChain(type);
  const owner = findConstructorOwner(type);
  const types = Reflect.getOwnMetadata('design:paramtypes', owner) as unknown[] | undefined;
  const tokens = readInjectionTokens(owner);
  const values = ownMetadata(owner)?.params ?? new Map<number, ValueDeclaration>();
  const names = listParameterNames(owner) ?? [];
  // A list in a class above the owner describes another constructor.
  const classWithList = lineage.slice(lineage.indexOf(owner)).findLast((each) => Object.hasOwn(each, 'inject'));
  const listed = (classWithList as { inject?: unknown } | undefined)?.inject;
  const inject = Array.isArray(listed) ? (listed as unknown[]) : undefined;

  const decorated = [...Object.keys(tokens).map(Number), ...values.keys()].map((index) => index + 1);
  const count = Math.max(owner.length, names.length, types?.length ?? 0, inject?.length ?? 0, ...decorated);
  const firstInjected = count - (inject?.length ?? 0);
  const rowTypes = listRowTypes(type);
  const parameters = Array.from({ length: count }, (_, index): ConstructorParameter => {
    const value = values.get(index);
    const declared = types?.[index];
    const isService = typeof declared === 'function' && !VALUE_TYPES.includes(declared) && !rowTypes.includes(declared);
    const byType = isService ? declared : undefined;
    const token = value ? undefined : (tokens[index] ?? inject?.[index - firstInjected] ?? byType);
    return { name: names[index], type: declared, token, value, optional: index >= owner.length };
  });
  return { owner, parameters, hasTypes: types !== undefined, inject };
}

/** The classes of the rows that the class or a base loads for its constructor. A parameter of such a class is no service. */
function listRowTypes(type: Class): unknown[] {
  const ofProperties = allMetadata(type)
    .flatMap(({ properties }) => [...properties.values()])
    .filter(({ decorator, options }) => decorator === 'ConstructorParam' && options.load)
    .map(({ declaredType }) => declaredType);
  const ofParameters = classChain(type).flatMap((each) => {
    const types = Reflect.getOwnMetadata('design:paramtypes', each) as unknown[] | undefined;
    const loaded = [...(ownMetadata(each)?.params ?? [])].filter(([, { options }]) => options.load);
    return loaded.map(([index]) => types?.[index]);
  });
  return [...ofProperties, ...ofParameters];
}

function hasOwnConstructor(type: Class): boolean {
  // A wrapper passes its arguments on.
  if (findWrapped(type)) return false;
  if (type.length > 0 || (Reflect.getOwnMetadata('design:paramtypes', type) as unknown[] | undefined)?.length) {
    return true;
  }
  const names = listParameterNames(type);
  // A compiler gives a subclass with fields a constructor that passes everything on.
  const passesOn =
    /\bsuper\s*\(\s*\.\.\./.test(Function.prototype.toString.call(type)) && (names?.[0] ?? '...') === '...';
  return names !== undefined && !passesOn;
}

/**
 * The first word of each parameter of a class's own constructor, `...` for a rest parameter. Nothing when it has none.
 * `length` stops counting at the first default value, and without type metadata nothing else says how many there are.
 */
function listParameterNames(type: Class): string[] | undefined {
  const code = Function.prototype.toString.call(type);
  // Spares the start a reading of each class that has none.
  if (!code.includes('constructor')) return undefined;
  let names: string[] | undefined;
  let depth = 0;
  let previous = '';
  for (const [token] of tokenize(code)) {
    if (!names && depth === 1 && token === '(' && previous === 'constructor') names = [];
    else if (names && depth === 2) {
      // Fewer names than `length` counts mean that the text was misread.
      if (token === ')') return names.length >= type.length ? names : undefined;
      if (previous === '(' || previous === ',') names.push(token);
    }
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    previous = previous === '.' ? '' : token;
  }
  return undefined;
}

/** Reads a constructor's source, to word a fault. It gives the fix for a parameter whose class came by `import type`. */
export const typeImports = new Slot<{ explainTypeImport(type: Class, index: number): string | undefined }>();
