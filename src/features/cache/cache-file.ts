import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Project } from '../../core/finder/project';
import { getCode } from '../../engine/support/thrown';
import { bundle } from '../bundle/bundle';
import { cryptoModule, digest } from './cached-route';
import type { CachedSource } from './cached-source';

export interface CacheContent {
  /** What the routes came from, in order. */
  readonly sources: readonly string[];
  /** A digest of each source and of each project file that one imports. */
  readonly files: Readonly<Record<string, string>>;
  /** One for each route source, in order. The stored format fixes the name. */
  readonly units: readonly CachedSource[];
  /** Missing in a cache of 0.1.0 or 0.2.0, whose units list no variables. */
  readonly listsVariables?: true;
}

export type CacheState =
  { readonly status: 'fresh'; readonly content: CacheContent } | { readonly status: 'stale'; readonly reason: string };

interface StoredCache {
  readonly format?: unknown;
  readonly version?: unknown;
  readonly checksum?: unknown;
  readonly content?: CacheContent;
}

const FORMAT = 'routemark-cache';
/** Version 2 has routes with these fields, which a reader of version 1 would drop. Any other cache stays at 1. */
const FIELDS_OF_VERSION_2 = ['status', 'version', 'signed'] as const;

export function readCache(file: string, sourceLabels: readonly string[], project: Project): CacheState {
  const stale = (reason: string): CacheState => ({ status: 'stale', reason });
  try {
    const stored = JSON.parse(readFileSync(file, 'utf8')) as StoredCache | null;
    if (stored?.format !== FORMAT) return stale('it is damaged');
    const { version, checksum, content } = stored;
    if (version !== 1 && version !== 2) return stale('its version is unknown');
    // With the checksum right, the content is what `writeCache` wrote, and needs no check of its own.
    if (!content || checksum !== digest(JSON.stringify(content))) return stale('it is damaged');
    if (JSON.stringify(content.sources) !== JSON.stringify(sourceLabels)) return stale('a source was added or removed');
    const changed = Object.keys(content.files).find(
      (name) => digestFile(resolve(project.cwd, name)) !== content.files[name],
    );
    return changed ? stale(`${changed} has changed`) : { status: 'fresh', content };
  } catch (error) {
    const code = getCode(error);
    return stale(code === 'ENOENT' || code === 'ENOTDIR' ? 'there is none yet' : 'it is damaged');
  }
}

/** A bundle's files cannot change, but which of them the app asks for can. */
export function readBundledCache(sourceLabels: readonly string[]): CacheState {
  const content = JSON.parse(bundle!.routeCache!) as CacheContent;
  const fits = JSON.stringify(content.sources) === JSON.stringify(sourceLabels);
  return fits ? { status: 'fresh', content } : { status: 'stale', reason: 'a source was added or removed' };
}

/** Of the content, not the time: a copy of the project keeps its cache. */
export function digestFile(file: string): string {
  try {
    return digest(readFileSync(file));
  } catch {
    return '';
  }
}

/** A reader sees the old file or the new one, never half of one. */
export function writeCache(file: string, content: CacheContent): void {
  const temporary = `${file}.${cryptoModule.get().randomUUID()}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    const checksum = digest(JSON.stringify(content));
    writeFileSync(temporary, JSON.stringify({ format: FORMAT, version: chooseVersion(content), checksum, content }));
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}

function chooseVersion({ units }: CacheContent): 1 | 2 {
  if (units.some(({ members }) => members.some(({ signed }) => signed))) return 2;
  const routes = units.flatMap((unit) => unit.routes ?? []);
  return routes.some(({ fields }) => FIELDS_OF_VERSION_2.some((name) => fields[name] !== undefined)) ? 2 : 1;
}
