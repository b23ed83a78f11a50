import { pathToFileURL } from 'node:url';
import { FORCED_OPTIONS, hasStrictNulls, isOwnSource, type Compiler, type CompilerInput } from './compiler';
import type ts from 'typescript';

// What we use of typescript/sync, where it differs from the classic API.

interface NativeApi {
  parseConfigFile(file: string): { fileNames: string[]; options: ts.CompilerOptions };
  createProgram(files: readonly string[], options: object): NativeProgram;
  close(): void;
}

interface NativeProgram {
  getProject(): { checker: ts.TypeChecker };
  getSourceFileNames(): string[];
  getSourceFile(name: string): ts.SourceFile;
}

interface NodeHandle {
  resolve(project: unknown): ts.Declaration | undefined;
}

interface NativeSymbol {
  readonly valueDeclaration: NodeHandle | undefined;
  readonly declarations: readonly NodeHandle[];
  getDocumentationComment(checker: ts.TypeChecker): string;
}

interface NativeType {
  getTypes(): ts.Type[];
  getAliasSymbol(): ts.Symbol | undefined;
  getAliasTypeArguments(): ts.Type[];
  getTarget(): { elementFlags: ts.ElementFlags[] };
}

const asNativeType = (type: ts.Type): NativeType => type as unknown as NativeType;
const asNativeSymbol = (symbol: ts.Symbol): NativeSymbol => symbol as unknown as NativeSymbol;

/** TypeScript 7, whose checker is a process of its own. */
export async function openNativeCompiler(
  resolve: (name: string) => string,
  { tsconfig, files }: CompilerInput,
): Promise<Compiler> {
  const [sync, ast] = await Promise.all(
    ['typescript/sync', 'typescript/ast'].map((name) => import(pathToFileURL(resolve(name)).href)),
  );
  const api = new sync.API({ cwd: process.cwd() }) as NativeApi;
  try {
    const config = tsconfig ? api.parseConfigFile(tsconfig) : { fileNames: [], options: {} };
    const roots = [...new Set([...config.fileNames, ...files])];
    const program = api.createProgram(roots, { ...config.options, ...FORCED_OPTIONS });
    const project = program.getProject();
    const { checker } = project;
    return {
      checker,
      enums: { ...sync, SyntaxKind: ast.SyntaxKind } as Compiler['enums'],
      files: program
        .getSourceFileNames()
        .filter(isOwnSource)
        .map((name) => program.getSourceFile(name)),
      isStrict: hasStrictNulls(config.options),
      findDeclaration(symbol) {
        const native = symbol && asNativeSymbol(symbol);
        return (native?.valueDeclaration ?? native?.declarations[0])?.resolve(project);
      },
      listMembers: (type) => asNativeType(type).getTypes(),
      findAlias(type) {
        const symbol = asNativeType(type).getAliasSymbol();
        return symbol && { symbol, typeArguments: asNativeType(type).getAliasTypeArguments() };
      },
      listTupleFlags: (type) => asNativeType(type).getTarget().elementFlags,
      readDocumentation: (symbol) => asNativeSymbol(symbol).getDocumentationComment(checker).trim(),
      close: () => api.close(),
    };
  } catch (error) {
    api.close();
    throw error;
  }
}
