import { allMetadata, ownMetadata, type ValueDeclaration } from '../declarations/metadata';
import { classChain, findWrapped, type Class } from '../support/classes';
import { debug } from '../support/debug';
import { findCallable, listRunningNodes, parseFunction } from '../support/parse-function';
import { Slot } from '../support/slot';
import { SCALARS } from '../values/scalars';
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

const VALUE_TYPES: readonly unknown[] = [Object, Array, Function, Symbol];

/** How a bundle keeps the name of a class: `static { __name(this, "Users"); }`. */
const KEPT_NAME = String.raw`\s*static\s*\{\s*[\w$]+\(this,\s*"[\w$]+"\);?\s*\}`;
/** How most compiled classes begin. Nothing but names comes before the `)`, so no string, comment or regex can mislead. */
const PLAIN_START = new RegExp(
  String.raw`^class[\w$.\s]*\{(?:${KEPT_NAME})?(?:\s*[\w$]+;)*\s*constructor\((?<names>[\w$\s,]*)\)`,
);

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
  const rowTypes = listRowTypes(type);
  const isService = (each: unknown): boolean =>
    typeof each === 'function' && !VALUE_TYPES.includes(each) && !SCALARS.has(each) && !rowTypes.includes(each);
  // Where the recorded types say it all, the text need not be read.
  const takesValues = values.size > 0 || allMetadata(type).some(({ properties }) => properties.size > 0);
  const isPlain = !takesValues && types?.every((each, index) => index in tokens || isService(each));
  const names = isPlain ? [] : (listParameterNames(owner) ?? []);
  // A list in a class above the owner describes another constructor.
  const classWithList = lineage.slice(lineage.indexOf(owner)).findLast((each) => Object.hasOwn(each, 'inject'));
  const listed = (classWithList as { inject?: unknown } | undefined)?.inject;
  const inject = Array.isArray(listed) ? (listed as unknown[]) : undefined;

  const decorated = [...Object.keys(tokens).map(Number), ...values.keys()].map((index) => index + 1);
  const stated = Math.max(owner.length, types?.length ?? 0, inject?.length ?? 0, ...decorated);
  const count = Math.max(stated, names.length);
  if (count > stated) debug('guess: the constructor of %s has %d parameter(s), by its text', owner.name, count);
  const firstInjected = count - (inject?.length ?? 0);

  const parameters = Array.from({ length: count }, (_, index): ConstructorParameter => {
    const value = values.get(index);
    const declared = types?.[index];
    const byType = isService(declared) ? declared : undefined;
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
  return names !== undefined && !((names[0] ?? '...') === '...' && passesArgumentsOn(type));
}

/** A compiler gives a subclass with fields a constructor that calls `super(...arguments)`. */
function passesArgumentsOn(type: Class): boolean {
  const body = Function.prototype.toString.call(type).includes('super') && findCallable(parseFunction(type))?.body;
  return (body ? listRunningNodes(body) : []).some(
    (node) =>
      node.type === 'CallExpression' && node.callee.type === 'Super' && node.arguments[0]?.type === 'SpreadElement',
  );
}

/**
 * The name of each parameter of a class's own constructor, `...` for a rest parameter. Nothing when it has none.
 * `length` stops counting at the first default value, and without type metadata nothing else says how many there are.
 */
function listParameterNames(type: Class): (string | undefined)[] | undefined {
  const code = Function.prototype.toString.call(type);
  // These two spare most classes the parser.
  if (!code.startsWith('class') || !code.includes('constructor')) return undefined;
  const plainNames = PLAIN_START.exec(code)?.groups?.names;
  if (plainNames !== undefined) return plainNames.match(/[\w$]+/g) ?? [];
  return findCallable(parseFunction(type))?.params.map((parameter) => {
    const target = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
    if (target.type === 'RestElement') return '...';
    return target.type === 'Identifier' ? target.name : undefined;
  });
}

/** Reads a constructor's source, to word a fault. It gives the fix for a parameter whose class came by `import type`. */
export const typeImports = new Slot<{ explainTypeImport(type: Class, index: number): string | undefined }>();
