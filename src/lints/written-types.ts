import type { ValueDeclaration } from '../engine/declarations/metadata';
import { findClassName, type Class } from '../engine/support/classes';
import { TYPESCRIPT_FILE } from '../engine/support/paths';
import { readSourceFile } from '../engine/support/source';

/** The helpers through which the output of tsc, esbuild and swc applies decorators. */
const DECORATOR_HELPER = /\b(?:__decorate|__esDecorate|_ts_decorate)/;
/** What follows a name: its type, unless an initializer tells that at run time too. */
const ANNOTATION = String.raw`[?!]?\s*(?::\s*(?<type>\w+)(?<initializer>[\w |]*=)?)?`;
const CONVERTED_TYPES = new Map([
  ['number', 'Number'],
  ['boolean', 'Boolean'],
  ['bigint', 'BigInt'],
  ['Date', 'Date'],
]);

/** What a class's file still shows of its types, where no metadata has recorded them. */
export type WrittenTypes =
  | { readonly kind: 'typescript'; readonly text: string }
  /** A build, whose sources had types that are gone. */
  | { readonly kind: 'erased' }
  /** Plain JavaScript, which never had any. */
  | { readonly kind: 'none' };

/** @param file missing in a bundle */
export function readWrittenTypes(file: string | undefined): WrittenTypes {
  if (file === undefined) return { kind: 'erased' };
  const isTypeScript = TYPESCRIPT_FILE.test(file);
  const text = readSourceFile(file);
  if (text === undefined) return { kind: isTypeScript ? 'erased' : 'none' };
  if (isTypeScript) return { kind: 'typescript', text };
  return { kind: DECORATOR_HELPER.test(text) ? 'erased' : 'none' };
}

/** The text from the class's name on. Nothing if the file does not declare it. */
export function findClassText(text: string, type: Class): string | undefined {
  return skipTo(text, String.raw`\bclass\s+${escapeName(findClassName(type))}\b`);
}

/** The name of the scalar type that a property is written with, if text must be converted to it. */
export function findPropertyType(classText: string, property: string): string | undefined {
  const found = new RegExp(String.raw`(?<![\w$.'"{/])${escapeName(property)}(?=[?!]?\s*[:=;])${ANNOTATION}`).exec(
    classText,
  );
  return found?.groups?.initializer ? undefined : CONVERTED_TYPES.get(found?.groups?.type ?? '');
}

/** The same for a parameter of a method or of the constructor. */
export function findParameterType(
  classText: string,
  method: string,
  { decorator, name = '' }: ValueDeclaration,
): string | undefined {
  const parameters = skipTo(classText, String.raw`(?<![\w$.])${escapeName(method)}\s*\(`) ?? '';
  const call = String.raw`@${decorator}\(\s*['"]${escapeName(name)}['"][^)]*\)`;
  const found = new RegExp(String.raw`${call}(?:\s*[\w$]+)+${ANNOTATION}`).exec(parameters);
  return CONVERTED_TYPES.get(found?.groups?.type ?? '');
}

/** By the compiled class, because building a controller just to look could have side effects. */
export function mayHaveInitializer(type: Class, property: string): boolean {
  return new RegExp(String.raw`\b${escapeName(property)}(?:\s*=|["'],)(?!\s*void 0)`).test(String(type));
}

function skipTo(text: string, pattern: string): string | undefined {
  const start = text.search(new RegExp(pattern));
  return start < 0 ? undefined : text.slice(start);
}

function escapeName(name: string): string {
  return name.replace(/\W/g, '\\$&');
}
