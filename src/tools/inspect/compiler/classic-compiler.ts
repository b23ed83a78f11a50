import { dirname } from 'node:path';
import { FORCED_OPTIONS, isOwnSource, type Compiler, type CompilerInput } from './compiler';
import type ts from 'typescript';

/** TypeScript 5 or 6, which runs in this process. */
export function openClassicCompiler(library: typeof ts, { tsconfig, files }: CompilerInput): Compiler {
  const config = tsconfig
    ? library.parseJsonConfigFileContent(
        library.readConfigFile(tsconfig, library.sys.readFile).config ?? {},
        library.sys,
        dirname(tsconfig),
        undefined,
        tsconfig,
      )
    : { fileNames: [], options: { target: library.ScriptTarget.ES2022, module: library.ModuleKind.Preserve } };
  const program = library.createProgram([...config.fileNames, ...files], { ...config.options, ...FORCED_OPTIONS });
  const checker = program.getTypeChecker();
  return {
    checker,
    enums: library,
    files: program.getSourceFiles().filter(({ fileName }) => isOwnSource(fileName)),
    findDeclaration: (symbol) => symbol?.valueDeclaration ?? symbol?.declarations?.[0],
    listMembers: (type) => (type as ts.UnionType).types,
    findAlias: ({ aliasSymbol, aliasTypeArguments = [] }) =>
      aliasSymbol && { symbol: aliasSymbol, typeArguments: aliasTypeArguments },
    listTupleFlags: (type) => (type as ts.TupleTypeReference).target.elementFlags,
    readDocumentation: (symbol) => library.displayPartsToString(symbol.getDocumentationComment(checker)),
    close() {},
  };
}
