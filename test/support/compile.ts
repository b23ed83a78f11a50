// Compiles as tsc does, in this process. A tsc of its own spends most of its time on reading the same libraries again.
import { dirname, join } from 'node:path';
import { runInThisContext } from 'node:vm';
import type TypeScript from 'typescript';

// Outside jest's sandbox the compiler runs faster, and loads once for all the files of a worker.
const load = runInThisContext('process').getBuiltinModule('module').createRequire(__filename);
const ts: typeof TypeScript = load('typescript');
const documents = ts.createDocumentRegistry(ts.sys.useCaseSensitiveFileNames);

/** What tsc would exit with and print. */
export interface Compilation {
  status: number;
  stdout: string;
}

/** `tsc -p <tsconfig>`. */
export function compileProject(cwd: string, tsconfig = 'tsconfig.json'): Compilation {
  const file = join(cwd, tsconfig);
  const source = ts.readJsonConfigFile(file, ts.sys.readFile);
  return compile(cwd, ts.parseJsonSourceFileConfigFileContent(source, ts.sys, dirname(file), undefined, file));
}

/** `tsc --ignoreConfig <options> <file>`. */
export function compileFile(cwd: string, file: string, compilerOptions: object): Compilation {
  return compile(cwd, ts.parseJsonConfigFileContent({ compilerOptions, files: [file] }, ts.sys, cwd));
}

function compile(cwd: string, config: TypeScript.ParsedCommandLine): Compilation {
  const host = createHost(cwd, config.options);
  const program = ts.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(config),
    host,
  });
  const beforeEmit = ts.getPreEmitDiagnostics(program);
  const { diagnostics, emitSkipped } = program.emit();
  const errors = ts.sortAndDeduplicateDiagnostics([...beforeEmit, ...diagnostics]);
  if (errors.length === 0) return { status: ts.ExitStatus.Success, stdout: '' };
  const { DiagnosticsPresent_OutputsSkipped, DiagnosticsPresent_OutputsGenerated } = ts.ExitStatus;
  return {
    status: emitSkipped ? DiagnosticsPresent_OutputsSkipped : DiagnosticsPresent_OutputsGenerated,
    stdout: ts.formatDiagnostics(errors, host),
  };
}

/** A file is parsed again only if its text, or an option that bears on it, has changed. */
function createHost(cwd: string, options: TypeScript.CompilerOptions): TypeScript.CompilerHost {
  return {
    ...ts.createCompilerHost(options),
    getCurrentDirectory: () => cwd,
    getSourceFile(file, format) {
      const text = ts.sys.readFile(file);
      if (text === undefined) return undefined;
      return documents.acquireDocument(file, options, ts.ScriptSnapshot.fromString(text), text, undefined, format);
    },
  };
}
