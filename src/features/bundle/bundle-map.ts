import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { resolve } from 'node:path';
import { readFrame, type Source, type SourceFinder } from '../../engine/support/source';
import { toBundleName, type Bundle } from './bundle';

/** swc writes these into the user's file, where they have no place in the source map. */
const DECORATOR_HELPER = /^\s*at _ts_/;

let stored: { payload?: SourceMapPayload; map?: SourceMap } | undefined;

export function createSourceFinder(within: Bundle): SourceFinder {
  const findCaller = (error: unknown): Source | undefined => findBundledCaller(error, within);
  return { findCaller, findThrower: findCaller, readText: (file) => readFromMap(file, within) };
}

function findBundledCaller(error: unknown, within: Bundle): Source | undefined {
  for (const text of String((error as Error | undefined)?.stack).split('\n')) {
    const [frame] = DECORATOR_HELPER.test(text) ? [] : readFrame(text);
    const column = Number(/(\d+)\)?$/.exec(text)?.[1]);
    const [source] = frame ? findBundledSource({ ...frame, column }, within) : [];
    if (source) return source;
  }
  return undefined;
}

/** The place in the project's own sources that a frame of the bundle stands for, if there is one. */
function findBundledSource({ file, line = 1, column = 1 }: Source, within: Bundle): Source[] {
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

function readFromMap(file: string, within: Bundle): string {
  const { root } = within;
  const { sources = [], sourcesContent = [] } = readMap(within).payload ?? {};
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
