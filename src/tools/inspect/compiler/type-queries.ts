import type ts from 'typescript';
import { capitalize } from '../../../engine/support/text';
import type { Compiler } from './compiler';

export type Literal = string | number | boolean;
export type ScalarConstructor = typeof String | typeof Number | typeof Boolean | typeof BigInt | typeof Date;

/** A generic union may grow with each level of itself. */
const MAX_JSON_UNIONS = 8;

/** The members of a union, or the type alone. */
export function listAlternatives(compiler: Compiler, type: ts.Type): readonly ts.Type[] {
  return type.flags & compiler.enums.TypeFlags.Union ? compiler.listMembers(type) : [type];
}

export function isAbsent({ enums: { TypeFlags } }: Compiler, type: ts.Type): boolean {
  return Boolean(type.flags & (TypeFlags.Undefined | TypeFlags.Void));
}

export function isAnything({ enums: { TypeFlags } }: Compiler, type: ts.Type): boolean {
  return Boolean(type.flags & (TypeFlags.Any | TypeFlags.Unknown));
}

export function isNullable(compiler: Compiler, type: ts.Type): boolean {
  return listAlternatives(compiler, type).some(({ flags }) => flags & compiler.enums.TypeFlags.Null);
}

export function isCallable(type: ts.Type): boolean {
  return type.getCallSignatures().length > 0;
}

export function readLiteral({ checker, enums: { TypeFlags } }: Compiler, type: ts.Type): Literal | undefined {
  if (type.flags & TypeFlags.BooleanLiteral) return checker.typeToString(type) === 'true';
  const isLiteral = type.flags & (TypeFlags.StringLiteral | TypeFlags.NumberLiteral);
  return isLiteral ? ((type as ts.LiteralType).value as Literal) : undefined;
}

/** Each version of the compiler keeps a union in an order of its own. */
export function compareLiterals(a: Literal, b: Literal): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return String(a) < String(b) ? -1 : 1;
}

/** String, Number, Boolean, BigInt or Date, also for a literal or a branded type. */
export function findScalar(compiler: Compiler, type: ts.Type): ScalarConstructor | undefined {
  const { TypeFlags } = compiler.enums;
  if (type.flags & TypeFlags.Intersection) {
    return compiler
      .listMembers(type)
      .map((member) => findScalar(compiler, member))
      .find(Boolean);
  }
  if (type.flags & TypeFlags.StringLike) return String;
  if (type.flags & TypeFlags.NumberLike) return Number;
  if (type.flags & TypeFlags.BooleanLike) return Boolean;
  if (type.flags & TypeFlags.BigIntLike) return BigInt;
  return findBuiltInName(compiler, type) === 'Date' ? Date : undefined;
}

/** The name of a type that the language or Node declares. */
export function findBuiltInName(compiler: Compiler, type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  return isFromLibrary(compiler, symbol) ? symbol?.name : undefined;
}

export function isFromLibrary(compiler: Compiler, symbol: ts.Symbol | undefined): boolean {
  const file = compiler.findDeclaration(symbol)?.getSourceFile().fileName ?? '';
  return /\/lib\.[\w.]+\.d\.ts$|\/@types\/node\//.test(file);
}

export function listTypeArguments({ checker, enums }: Compiler, type: ts.Type): readonly ts.Type[] {
  return (type as ts.ObjectType).objectFlags & enums.ObjectFlags.Reference
    ? checker.getTypeArguments(type as ts.TypeReference)
    : [];
}

/** Nothing if the type is no array. */
export function findArrayItem(compiler: Compiler, type: ts.Type): ts.Type | undefined {
  return compiler.checker.isArrayType(type) ? listTypeArguments(compiler, type)[0] : undefined;
}

/** What a class or an interface extends, the parts of an intersection, or the constraint of a type parameter. */
export function listBaseTypes(compiler: Compiler, type: ts.Type): readonly ts.Type[] {
  const { checker, enums } = compiler;
  if (type.flags & enums.TypeFlags.Intersection) return compiler.listMembers(type);
  if (type.flags & enums.TypeFlags.TypeParameter) {
    const constraint = checker.getBaseConstraintOfType(type);
    return constraint && constraint !== type ? [constraint] : [];
  }
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & (enums.SymbolFlags.Class | enums.SymbolFlags.Interface))) return [];
  return checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? [];
}

export function descendsFrom(compiler: Compiler, type: ts.Type, isAncestor: (type: ts.Type) => boolean): boolean {
  return isAncestor(type) || listBaseTypes(compiler, type).some((base) => descendsFrom(compiler, base, isAncestor));
}

/**
 * Whether it is a union of all that JSON can hold, as the type of a JSON column is, whatever its name.
 * @param ancestors the unions that are being asked about, which hold this one
 */
export function isAnyJson(compiler: Compiler, type: ts.Type, ancestors: readonly ts.Type[] = []): boolean {
  const { checker, enums } = compiler;
  if (isAnything(compiler, type) || ancestors.includes(type)) return true;
  const members = listAlternatives(compiler, type);
  const hasScalars = [enums.TypeFlags.String, enums.TypeFlags.Number, enums.TypeFlags.BooleanLike].every((flag) =>
    members.some(({ flags }) => flags & flag),
  );
  if (!hasScalars || ancestors.length > MAX_JSON_UNIONS) return false;
  const holdsAnyJson = (inner: ts.Type | undefined): boolean =>
    inner !== undefined && isAnyJson(compiler, inner, [...ancestors, type]);
  const objects = members.filter(({ flags }) => flags & (enums.TypeFlags.Object | enums.TypeFlags.Intersection));
  return (
    objects.some((each) => checker.isArrayLikeType(each) && holdsAnyJson(each.getNumberIndexType())) &&
    objects.some((each) => holdsAnyJson(each.getStringIndexType()))
  );
}

/** `Page<User>` is `PageOfUser`. The language's own types, such as `Partial`, have no name. */
export function findTypeName(compiler: Compiler, type: ts.Type): string | undefined {
  const { Class, Enum, Interface, TypeAlias } = compiler.enums.SymbolFlags;
  const alias = compiler.findAlias(type);
  const symbol = alias?.symbol ?? type.getSymbol();
  if (!symbol || !(symbol.flags & (Class | Enum | Interface | TypeAlias))) return undefined;
  if (isFromLibrary(compiler, symbol)) return undefined;
  const typeArguments = (alias?.typeArguments ?? listTypeArguments(compiler, type)).filter(
    // The last one of a class is its `this`.
    ({ flags }) => !(flags & compiler.enums.TypeFlags.TypeParameter),
  );
  const suffix = typeArguments.map((argument) => nameTypeArgument(compiler, argument)).join('And');
  return suffix ? `${symbol.name}Of${suffix}` : symbol.name;
}

function nameTypeArgument(compiler: Compiler, type: ts.Type): string {
  const item = findArrayItem(compiler, type);
  if (item) return `${nameTypeArgument(compiler, item)}List`;
  return capitalize(findTypeName(compiler, type) ?? findScalar(compiler, type)?.name ?? 'Object');
}

/** The type of a property, or of a property of that and so on, where it is there. */
export function findPart(
  { checker, enums }: Compiler,
  start: ts.Type | undefined,
  ...names: string[]
): ts.Type | undefined {
  return names.reduce((type, name) => {
    const property = type?.getProperty(name);
    const part = property && checker.getTypeOfSymbol(property);
    // Without `null` and `undefined`, `unknown` would be `{}`.
    return part && (part.flags & enums.TypeFlags.Union ? checker.getNonNullableType(part) : part);
  }, start);
}
