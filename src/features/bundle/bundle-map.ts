import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { resolve } from 'node:path';
import { bundle, toBundleName, type Bundle } from './bundle';

interface Position {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

let stored: { payload?: SourceMapPayload; map?: SourceMap } | undefined;

/** The place in the project's own sources that a frame of the bundle stands for, if there is one. */
export function findBundledSource({ file, line = 1, column = 1 }: Position, within: Bundle): Position[] {
  const isOwn = (path: string): boolean => within.sources.includes(toBundleName(within.root, path));
  // Under --enable-source-maps, Node has mapped it.
  if (file !== within.file) return isOwn(file) ? [{ file, line }] : [];
  const state = readMap(within);
  if (!state.payload) return [];
  state.map ??= new SourceMap(state.payload);
  const entry = state.map.findEntry(line - 1, column - 1);
  if (!('originalSource' in entry) || !entry.originalSource) return [];
  const source = resolve(within.root, decodeURIComponent(entry.originalSource));
  return isOwn(source) ? [{ file: source, line: entry.originalLine + 1 }] : [];
}

/** The text of a source file. A bundle has it in its source map. Throws if it is not there. */
export function readSourceFile(file: string): string {
  if (!bundle) return readFileSync(file, 'utf8');
  const { root } = bundle;
  const { sources = [], sourcesContent = [] } = readMap(bundle).payload ?? {};
  const text = sourcesContent[sources.findIndex((source) => resolve(root, decodeURIComponent(source)) === file)];
  if (typeof text !== 'string') throw new Error(`The source map of the bundle does not hold ${file}.`);
  return text;
}

function readMap({ file }: Bundle): NonNullable<typeof stored> {
  try {
    stored ??= { payload: JSON.parse(readFileSync(`${file}.map`, 'utf8')) as SourceMapPayload };
  } catch {
    // The bundle may be shipped without its map.
    stored = {};
  }
  return stored;
}
