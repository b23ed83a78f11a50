import { existsSync, readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { resolve } from 'node:path';
import { readFrame, type Source, type SourceFinder } from '../../engine/support/source';
import { toBundleName, type Bundle } from './bundle';

/** swc writes these into the user's file, where they have no place in the source map. */
const DECORATOR_HELPER = /^\s*at _ts_/;

interface StoredMap {
  readonly payload?: SourceMapPayload;
  /** The place of each source in the bundle's folder, by the path that Node gives it in a stack trace. */
  readonly places: ReadonlyMap<string, string>;
  map?: SourceMap;
}

let stored: StoredMap | undefined;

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
  const state = readMap(within);
  const ifOwn = (original: string, line: number): Source[] => {
    const place = state.places.get(original) ?? original;
    if (!within.sources.includes(toBundleName(within.root, place))) return [];
    return [{ file: existsSync(original) ? original : place, line }];
  };
  // Under --enable-source-maps, Node has mapped it.
  if (file !== within.file) return ifOwn(file, line);
  if (!state.payload) return [];
  state.map ??= new SourceMap(state.payload);
  const entry = state.map.findEntry(line - 1, column - 1);
  if (!('originalSource' in entry) || !entry.originalSource) return [];
  return ifOwn(toPath(entry.originalSource, within, state.payload.sourceRoot), entry.originalLine + 1);
}

function readFromMap(file: string, within: Bundle): string {
  const { payload, places } = readMap(within);
  const place = places.get(file) ?? file;
  const text = payload?.sourcesContent?.[payload.sources.findIndex((source) => toPath(source, within) === place)];
  if (typeof text !== 'string') throw new Error(`The source map of the bundle does not hold ${file}.`);
  return text;
}

function readMap(within: Bundle): StoredMap {
  if (stored) return stored;
  try {
    const payload = JSON.parse(readFileSync(`${within.file}.map`, 'utf8')) as SourceMapPayload;
    const { sources, sourceRoot } = payload;
    stored = {
      payload,
      places: new Map(sources.map((each) => [toPath(each, within, sourceRoot), toPath(each, within)])),
    };
  } catch {
    // The bundle may be shipped without its map.
    stored = { places: new Map() };
  }
  return stored;
}

function toPath(source: string, { root }: Bundle, sourceRoot = ''): string {
  return resolve(root, decodeURIComponent(sourceRoot), decodeURIComponent(source));
}
