import { dirname, resolve } from 'node:path';
import type { InnerHost } from '../../../core/app/plugin';
import { findUp } from '../../../core/finder/files';
import { followReferences, includesPath } from '../../../core/finder/tsconfig';
import { TYPESCRIPT_FILE } from '../../../engine/support/paths';
import { getMessage } from '../../../engine/support/thrown';
import { findPeer } from '../../support/packages';
import { FORCED_OPTIONS, hasStrictNulls, isOwnSource, type Compiler, type CompilerInput } from './compiler';
import { Declarations } from './declarations';
import { openNativeCompiler } from './native-compiler';
import type ts from 'typescript';

const OLDEST_VERSION = 5;
const FIRST_NATIVE_VERSION = 7;

/**
 * Calls `use` with what the sources of the app's project declare, or with nothing if there is no compiler.
 * @param unseen what is lost without a compiler, for the one warning that says so
 */
export async function withCompiler<T>(host: InnerHost, unseen: string, use: (found?: Declarations) => T): Promise<T> {
  const folder = resolve(host.options.cwd ?? '.');
  const sources = new Set(host.getTable().records.map(({ source }) => source?.file ?? ''));
  const files = [...sources].filter((file) => TYPESCRIPT_FILE.test(file));
  const input = { tsconfig: findTsconfig(folder, files), files };
  // A project in JavaScript has no types to miss.
  if (!input.tsconfig && input.files.length === 0) return use();

  let compiler: Compiler;
  try {
    compiler = await openCompiler(folder, input);
  } catch (error) {
    const problem = `Without TypeScript's compiler, ${unseen}: ${getMessage(error).split('\n')[0]}`;
    host.warn({
      code: 'WARN_MISSING_PACKAGE',
      problem,
      logLine: problem,
      places: [{ label: input.tsconfig ?? folder }],
      fix: 'Install typescript in the project, and see that it can read tsconfig.json.',
    });
    return use();
  }
  try {
    return use(new Declarations(compiler));
  } finally {
    compiler.close();
  }
}

/** The nearest one or, if that has only references, the one of those that has the app's files. */
function findTsconfig(folder: string, files: readonly string[]): string | undefined {
  const nearest = findUp(folder, 'tsconfig.json');
  if (!nearest) return undefined;
  const owner = followReferences(nearest).find((config) => files.some((file) => includesPath(config, file)));
  return owner?.file ?? nearest;
}

async function openCompiler(folder: string, input: CompilerInput): Promise<Compiler> {
  // A package manager may have put it beside routemark alone.
  const load = findPeer('typescript/package.json', [folder, __dirname]);
  if (!load) throw new Error('it is not installed. Run: npm install -D typescript');
  const { version } = load('typescript/package.json') as { version: string };
  const major = Number.parseInt(version);
  if (major < OLDEST_VERSION) throw new Error(`version ${version} is too old. Run: npm install -D typescript`);
  if (version.startsWith('7.0.')) {
    throw new Error(`version ${version} has no stable API, which came with 7.1. Run: npm install -D typescript@latest`);
  }
  if (major >= FIRST_NATIVE_VERSION) return openNativeCompiler(load.resolve, input);
  return openClassicCompiler(load('typescript') as typeof ts, input);
}

/** TypeScript 5 or 6, which runs in this process. */
function openClassicCompiler(library: typeof ts, { tsconfig, files }: CompilerInput): Compiler {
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
    isStrict: hasStrictNulls(config.options),
    findDeclaration: (symbol) => symbol?.valueDeclaration ?? symbol?.declarations?.[0],
    listMembers: (type) => (type as ts.UnionType).types,
    findAlias: ({ aliasSymbol, aliasTypeArguments = [] }) =>
      aliasSymbol && { symbol: aliasSymbol, typeArguments: aliasTypeArguments },
    listTupleFlags: (type) => (type as ts.TupleTypeReference).target.elementFlags,
    readDocumentation: (symbol) => library.displayPartsToString(symbol.getDocumentationComment(checker)).trim(),
    close() {},
  };
}
