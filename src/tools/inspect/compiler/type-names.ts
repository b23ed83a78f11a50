import type ts from 'typescript';
import { capitalize } from '../../../engine/support/text';
import type { Compiler } from './compiler';
import { findArrayItem, findScalar, isFromLibrary, listTypeArguments } from './type-queries';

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
