import type ts from 'typescript';
import type { Compiler } from './compiler';
import { findScalar, isAbsent, isAnything, isNullable, listAlternatives, readLiteral } from './type-queries';

/** Entities lead back to each other, so a comparison must end somewhere. */
const MAX_DEPTH = 4;

export interface Comparison {
  /** Whether a part that may be `null` or `undefined` must say so. */
  readonly countsNull?: boolean;
  /** Whether the one does for the other, although their types differ. */
  readonly accepts?: (given: ts.Type, wanted: ts.Type) => boolean;
  readonly ignores?: (given: ts.Type, wanted: ts.Type, property: ts.Symbol) => boolean;
}

/** Tells where a given value cannot have the wanted type. */
type FindConflict = (given: ts.Type, wanted: ts.Type, path?: string) => string | undefined;

/** @param path as in `.notes[].title` */
export function describeConflict(path: string, what: string): string {
  return `${path ? `"${path.replace(/^\./, '')}"` : 'it'} is ${what}`;
}

/** Whether the type leaves open what its values are. */
export function isOpen(compiler: Compiler, type: ts.Type): boolean {
  const { Instantiable, Never, NonPrimitive, Object: ObjectType, StringLike } = compiler.enums.TypeFlags;
  if (type.flags & ObjectType) return type.getProperties().length === 0;
  return isAnything(compiler, type) || Boolean(type.flags & (Instantiable | Never | NonPrimitive) & ~StringLike);
}

/** Unlike the compiler, it lets pass what a program can rely on: a brand, `readonly`, or `string` for a literal. */
export function createConflictFinder(compiler: Compiler, { countsNull, accepts, ignores }: Comparison): FindConflict {
  const { checker } = compiler;
  const isNothing = (type: ts.Type): boolean => isAbsent(compiler, type) || isNullable(compiler, type);
  const findItem = (type: ts.Type): ts.Type | undefined =>
    checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;

  function findConflict(given: ts.Type, wanted: ts.Type, path = ''): string | undefined {
    if (path.split(/[.[]/).length > MAX_DEPTH || checker.isTypeAssignableTo(given, wanted)) return undefined;
    const conflicts = listAlternatives(compiler, given)
      .filter((source) => (countsNull && path) || !isNothing(source))
      .map((source) => listAlternatives(compiler, wanted).map((target) => compare(source, target, path)))
      .find((each) => !each.includes(undefined));
    if (!conflicts) return undefined;
    const [gives, wants] = [given, wanted].map((each) => checker.typeToString(each));
    return conflicts.find(Boolean) ?? describeConflict(path, `${gives}, not ${wants}`);
  }

  /** An empty text if they differ as a whole, which the caller words. */
  function compare(given: ts.Type, wanted: ts.Type, path: string): string | undefined {
    const both = [given, wanted];
    if (checker.isTypeAssignableTo(given, wanted) || both.every((each) => isAbsent(compiler, each))) return undefined;
    if (both.some(isNothing)) return '';
    if (both.some((each) => isOpen(compiler, each)) || accepts?.(given, wanted)) return undefined;
    const scalar = findScalar(compiler, given);
    const literals = new Set(scalar === Boolean ? [] : both.flatMap((each) => readLiteral(compiler, each) ?? []));
    if (scalar !== findScalar(compiler, wanted) || literals.size > 1) return '';
    if (scalar) return undefined;
    const [givenItem, wantedItem] = both.map(findItem);
    if (givenItem || wantedItem) return givenItem && wantedItem ? findConflict(givenItem, wantedItem, `${path}[]`) : '';
    // The compiler's name for a key that is a symbol, as a brand is, starts with `__@`.
    return wanted
      .getProperties()
      .filter((property) => !property.name.startsWith('__@') && !ignores?.(given, wanted, property))
      .map((property) => compareProperty(given, property, `${path}.${property.name}`))
      .find(Boolean);
  }

  function compareProperty(given: ts.Type, property: ts.Symbol, path: string): string | undefined {
    const source = given.getProperty(property.name);
    const wanted = checker.getTypeOfSymbol(property);
    if (source) return findConflict(checker.getTypeOfSymbol(source), wanted, path);
    const isOptional = listAlternatives(compiler, wanted).some((each) => isAbsent(compiler, each));
    return isOptional || isAnything(compiler, wanted) || given.getStringIndexType()
      ? undefined
      : describeConflict(path, 'missing');
  }

  return findConflict;
}
