import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Project } from '../../project/project';
import type { ExportedClass } from '../route-sources';
import { digest, type CachedRoute } from './cached-route';

export interface CachedSource {
  readonly members: readonly ExportedClass[];
  /** Missing for a unit that loads at start. */
  readonly routes?: readonly CachedRoute[];
}

export interface CacheContent {
  /** What the routes came from, in order. */
  readonly sources: readonly string[];
  /** A digest of each source and of each project file that one imports. */
  readonly files: Readonly<Record<string, string>>;
  readonly units: readonly CachedSource[];
}

const FORMAT = 'routemark-cache';
const VERSION = 1;

/** The cache, or in a few words why it cannot be used. */
export function readCache(file: string, sources: readonly string[], project: Project): CacheContent | string {
  let stored: { format?: unknown; version?: unknown; checksum?: unknown; content?: CacheContent };
  try {
    stored = { ...(JSON.parse(readFileSync(file, 'utf8')) as object) };
    const { format, version, checksum, content } = stored;
    if (format === FORMAT && version !== VERSION) return 'its version is unknown';
    // With the checksum right, the content is what `writeCache` wrote, and needs no check of its own.
    if (format !== FORMAT || !content || checksum !== digest(JSON.stringify(content))) return 'it is damaged';
    if (JSON.stringify(content.sources) !== JSON.stringify(sources)) return 'a source was added or removed';
    const changed = Object.keys(content.files).find(
      (name) => digestOfFile(resolve(project.cwd, name)) !== content.files[name],
    );
    return changed ? `${changed} has changed` : content;
  } catch (error) {
    return /^(?:ENOENT|ENOTDIR)$/.test((error as { code?: string }).code ?? '') ? 'there is none yet' : 'it is damaged';
  }
}

/** Of the content, not the time: a copy of the project keeps its cache. */
export function digestOfFile(file: string): string {
  try {
    return digest(readFileSync(file));
  } catch {
    return '';
  }
}

/** A reader sees the old file or the new one, never half of one. */
export function writeCache(file: string, content: CacheContent): void {
  const temporary = `${file}.${randomUUID()}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(
      temporary,
      JSON.stringify({ format: FORMAT, version: VERSION, checksum: digest(JSON.stringify(content)), content }),
    );
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}
