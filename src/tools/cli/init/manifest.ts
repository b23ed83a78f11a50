import { existsSync, readFileSync } from 'node:fs';
import { RouterError } from '../../../engine/errors/router-error';
import { getMessage } from '../../../engine/support/thrown';
import { isPlainObject } from '../../../engine/support/type-guards';

export interface PackageJson {
  readonly scripts?: Readonly<Record<string, unknown>>;
  readonly dependencies?: Readonly<Record<string, unknown>>;
  readonly devDependencies?: Readonly<Record<string, unknown>>;
}

/** A package.json, with the layout to write it back in. */
export interface Manifest {
  readonly json: PackageJson;
  readonly indent: string;
  readonly newline: string;
}

const DEFAULT_INDENT = '  ';
const BYTE_ORDER_MARK = /^\uFEFF/;

/** A file that is missing counts as that of a new, private package. */
export function readManifest(file: string): Manifest {
  try {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '{ "private": true }';
    const json: unknown = JSON.parse(text.replace(BYTE_ORDER_MARK, ''));
    if (!isPlainObject(json)) throw new Error('It is not an object.');
    if (json.scripts !== undefined && !isPlainObject(json.scripts)) throw new Error('"scripts" is not an object.');
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? DEFAULT_INDENT;
    return { json, indent, newline: text.includes('\r\n') ? '\r\n' : '\n' };
  } catch (error) {
    throw new RouterError('ERR_LOAD', `Cannot read package.json, so nothing was written. ${getMessage(error)}`);
  }
}

export function formatWithScripts({ json, indent, newline }: Manifest, added: Record<string, string>): string {
  const text = JSON.stringify({ ...json, scripts: { ...json.scripts, ...added } }, null, indent);
  return `${text}\n`.replaceAll('\n', newline);
}
