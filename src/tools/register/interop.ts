import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { isEsm } from '../../core/finder/load-module';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { compile } from './compile';
import type { Format } from './formats';
import { COMPILED_FILE, resolveImport } from './tsconfig';

// Makes swc's output load as that of tsc does. Every line keeps its number, so the source map still fits.

const EXPORT_GETTERS = /^(?:_export\(exports, |Object\.defineProperty\(exports, ".+", )\{\n[^]*?^\}\);/gm;
const EXPORTED_NAME = /^ {4}get "?(.+?)"? \(\)|^Object\.defineProperty\(exports, "(.+)"/gm;
const EXPORT_STAR = /\b_export_star\(require\("(.+?)"\)/g;
const NAMED_IMPORTS = /^(import (?:\S+, )?)\{ (.+) \} from (.+);$/gm;
const REQUIRED_TYPE = /typeof (_[\w$]+)\.([\w$]+) === "undefined" \? Object :/g;
/** tsc records an interface as Object, and a class that has yet to load as undefined, which routemark reports. */
const MISSING_TYPE = `
function __missingType(from, name) {
  return name in from && module.children?.some((child) => child.exports === from && !child.loaded) ? undefined : Object;
}`;

export function compileToRun(file: string, format: Format, options?: CompilerOptions): string {
  const code = compile(file, format, options);
  return format === 'module' ? importTypesLoosely(code) : allowCircles(code);
}

/** In a circle of CommonJS files, an export that is not there yet is undefined under tsc. swc's getter throws. */
function allowCircles(code: string): string {
  const tolerant = code.replace(EXPORT_GETTERS, (getters) => getters.replace(/return .+;/g, 'try { $& } catch {}'));
  return tolerant.replace(REQUIRED_TYPE, 'typeof $1.$2 === "undefined" ? __missingType($1, "$2") :') + MISSING_TYPE;
}

/**
 * swc keeps the import of a name that only type metadata mentions, and an ES module fails on one that is no value,
 * such as TypeORM's `Relation`. Read from the namespace, such a name is just undefined.
 */
function importTypesLoosely(code: string): string {
  if (!code.includes('_ts_metadata(')) return code;
  const tokenize = require('js-tokens') as typeof import('js-tokens');
  const words = Array.from(tokenize(code), ({ value }) => value);
  const rewrites = new Map<string, string>();
  const loosened = code.replace(NAMED_IMPORTS, (_line, start: string, list: string, from: string, offset: number) => {
    const specifiers = list.split(', ');
    const kept = specifiers.filter((specifier) => {
      const [name, local = name] = specifier.split(' as ');
      const metadata = `typeof ${local} === "undefined" ? Object : ${local}`;
      const mentions = words.filter((word) => word === local).length;
      // One is the import's own.
      const isOnlyType = mentions > 1 && mentions === 1 + 2 * (code.split(metadata).length - 1);
      if (isOnlyType) rewrites.set(metadata, `__types${offset}.${name} ?? Object`);
      return !isOnlyType;
    });
    const namespace = kept.length < specifiers.length ? ` import * as __types${offset} from ${from};` : '';
    return `${start}{ ${kept.join(', ')} } from ${from};${namespace}`;
  });
  return [...rewrites].reduce((text, [metadata, loose]) => text.replaceAll(metadata, () => loose), loosened);
}

/** An ES module with the exports of a file that runs as CommonJS. Node would look for them in the uncompiled source. */
export function writeFacade(file: string, conditions: readonly string[]): string | undefined {
  const names = new Set<string>();
  const files = new Set([file]);
  const stars: string[] = [];
  // The loop also visits the files that it adds.
  for (const each of files) {
    const code = compile(each, 'commonjs');
    const getters = code.match(EXPORT_GETTERS)?.join('\n') ?? '';
    for (const [, listed, single] of getters.matchAll(EXPORTED_NAME)) names.add(listed ?? single!);
    for (const [, specifier = ''] of code.matchAll(EXPORT_STAR)) {
      const target = resolveImport(specifier, each, undefined, conditions) ?? createRequire(each).resolve(specifier);
      if (COMPILED_FILE.test(target)) files.add(target);
      else if (/\.[cm]?js$/.test(target)) stars.push(`export * from "${pathToFileURL(target).href}";`);
    }
  }
  names.delete('default');
  // It has no `export`, so Node may well find what it assigns to `exports`.
  if (!isEsm(file) && stars.length === 0 && [...names].every((name) => name === '__esModule')) return undefined;
  const exports = [...names].map(
    (name, index) => `const _${index} = all["${name}"]; export { _${index} as "${name}" };`,
  );
  return `import { createRequire } from 'node:module';
    const all = createRequire(import.meta.url)(${JSON.stringify(file)});
    export default ${isEsm(file) ? 'all.default' : 'all'}; ${[...exports, ...stars].join(' ')}`;
}
