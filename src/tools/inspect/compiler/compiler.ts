import type ts from 'typescript';

/** The project's TypeScript. Version 7 has nearly the checker of 5 and 6, and the methods here cover the rest. */
export interface Compiler {
  readonly checker: ts.TypeChecker;
  /** Their numbers differ between versions. */
  readonly enums: Pick<typeof ts, 'ElementFlags' | 'ObjectFlags' | 'SymbolFlags' | 'SyntaxKind' | 'TypeFlags'>;
  /** The project's own sources. */
  readonly files: readonly ts.SourceFile[];
  /** Whether the project itself has `strictNullChecks`. Without it, its types do not mention `null`. */
  readonly isStrict: boolean;
  findDeclaration(symbol: ts.Symbol | undefined): ts.Declaration | undefined;
  /** Of a union or an intersection. */
  listMembers(type: ts.Type): readonly ts.Type[];
  findAlias(type: ts.Type): TypeAlias | undefined;
  listTupleFlags(type: ts.Type): readonly ts.ElementFlags[];
  readDocumentation(symbol: ts.Symbol): string;
  close(): void;
}

export interface TypeAlias {
  readonly symbol: ts.Symbol;
  readonly typeArguments: readonly ts.Type[];
}

/** What to compile. */
export interface CompilerInput {
  readonly tsconfig: string | undefined;
  /** Beside those of the tsconfig. */
  readonly files: readonly string[];
}

/** Without this the checker drops `null` and `undefined` from every type, and they are still sent. */
export const FORCED_OPTIONS = { strictNullChecks: true };

export function hasStrictNulls({ strictNullChecks, strict }: ts.CompilerOptions): boolean {
  return strictNullChecks ?? strict ?? false;
}

export function isOwnSource(file: string): boolean {
  return !/\/node_modules\/|\.d\.[cm]?ts$|\.json$/.test(file);
}
