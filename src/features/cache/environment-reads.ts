import { realPath } from '../../core/finder/files';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { findImportedPackageFile, listImports, listSpecifiers, readCode } from '../imports/imports';

export interface EnvironmentReads {
  readonly names: readonly string[];
  /** The code also uses the environment in a way that names no variable, or loads it from a file. */
  readonly isOpenEnded: boolean;
}

/** `process.env` as written, as compilers write an import of it (`node_process_1.default.env`), and on other runtimes. */
const ENV = String.raw`(?:process(?:_?\d+)?(?:\.default)?|\bBun|\bDeno|\bimport\.meta)\s*\??\.\s*env\b`;
const ANY_USE = new RegExp(ENV);
const MEMBER = new RegExp(String.raw`${ENV}\s*(?:\??\.\s*([\w$]+)(?![\w$]|\s*\()|(?:\?\.)?\[(['"])(\w+)\2\])`, 'g');
const DESTRUCTURING = new RegExp(String.raw`\{([^{}]*)\}\s*=\s*${ENV}(?!\s*[.?[])`, 'g');
/** After these, `env` may be reached under any name. */
const PROCESS_ALIAS = /['"](?:node:)?process['"]|[=(,]\s*(?:global\w*\.)?process\s*(?:[;,)]|as\b|$)|\bprocess\s*\[/m;
/** Packages whose job is to read variables or to set them, such as dotenv, env-var and @nestjs/config. */
const SETTINGS_PACKAGE = /^(?![./#~]|@\/)(?:.*(?:dotenv|\benv)|(?:@nestjs\/)?config$|convict$|nconf$|rc$|znv$)/;
/** How a module reads a file of settings while it loads. An `await` that is not indented is at its top level. */
const READS_FILE = /\b(?:loadEnvFile|readFileSync)\b|^(?:(?:export )?const .* = )?await .*\breadFile\b/m;
/** A package of settings is small. A large one would only slow the start that writes the cache. */
const MAX_PACKAGE_FILES = 40;

/**
 * Finds the variables that a file and its imports may read. It reads their code, because a module runs only once:
 * watching `process.env` would miss one that the entry file, or an earlier controller, has already imported.
 */
export class EnvironmentScanner {
  readonly #config: CompilerOptions;
  readonly #scanned = new Map<string, ScannedFile>();
  readonly #namesByPackageEntry = new Map<string, string[]>();

  constructor(config: CompilerOptions) {
    this.#config = config;
  }

  /** The file, and the project files that it imports at any depth. */
  listFiles(start: string): ScannedFile[] {
    const files = new Set([start]);
    for (const file of files) for (const imported of this.#scan(file).imports) files.add(imported);
    return [...files].map((file) => this.#scan(file));
  }

  /** A package hands the whole environment on for reasons of its own, so only what it names counts. */
  listPackageNames(files: readonly ScannedFile[]): string[] {
    return files.flatMap((scanned) => {
      scanned.packageNames ??= listSpecifiers(scanned.code).flatMap((specifier) => {
        const entry = findImportedPackageFile(specifier, realPath(scanned.file));
        return entry ? this.#scanPackage(entry) : [];
      });
      return scanned.packageNames;
    });
  }

  #scan(file: string): ScannedFile {
    let scanned = this.#scanned.get(file);
    if (!scanned) {
      const code = readCode(file);
      scanned = { file, code, imports: listImports(file, code, this.#config), ...findEnvironmentReads(code) };
      this.#scanned.set(file, scanned);
    }
    return scanned;
  }

  #scanPackage(entry: string): string[] {
    let names = this.#namesByPackageEntry.get(entry);
    if (names) return names;
    names = [];
    const files = new Set([entry]);
    for (const file of files) {
      const code = readCode(file);
      names.push(...findEnvironmentReads(code).names);
      for (const specifier of listSpecifiers(code)) {
        const imported = files.size < MAX_PACKAGE_FILES && findImportedPackageFile(specifier, file);
        if (imported) files.add(imported);
      }
    }
    this.#namesByPackageEntry.set(entry, names);
    return names;
  }
}

interface ScannedFile extends EnvironmentReads {
  readonly file: string;
  readonly code: string;
  readonly imports: readonly string[];
  packageNames?: readonly string[];
}

/** A match inside a comment or a string only makes the cache more careful. */
export function findEnvironmentReads(code: string): EnvironmentReads {
  const loadsSettings = READS_FILE.test(code) || listSpecifiers(code).some((name) => SETTINGS_PACKAGE.test(name));
  if (!/\benv\b/.test(code)) return { names: [], isOpenEnded: loadsSettings };
  const names: string[] = [];
  const rest = code
    .replace(MEMBER, (_, afterDot?: string, _quote?: string, inBrackets?: string) => {
      names.push((afterDot ?? inBrackets)!);
      return '';
    })
    .replace(DESTRUCTURING, (written, pattern: string) => {
      if (/\.\.\.|\[/.test(pattern) || ANY_USE.test(pattern)) return written;
      // Local names and defaults come along, as variables that are never set.
      names.push(...(pattern.match(/[\w$]+/g) ?? []));
      return '';
    });
  const mayUseAlias = PROCESS_ALIAS.test(code) && /\benv\b/.test(rest);
  return { names, isOpenEnded: loadsSettings || mayUseAlias || ANY_USE.test(rest) };
}
