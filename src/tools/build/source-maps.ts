import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { BuildResult } from 'esbuild';
import { toBundleName } from '../../features/bundle/bundle';

/** Names the sources from the project's folder, for which the bundle's stands wherever it is moved. */
export function rebaseSourceMaps({ metafile, outputFiles }: BuildResult, root: string): void {
  const maps = Object.keys(metafile?.outputs ?? {}).filter((name) => name.endsWith('.map'));
  for (const file of maps.map((name) => resolve(root, name))) {
    const inMemory = outputFiles?.find(({ path }) => path === file);
    const map = JSON.parse(inMemory?.text ?? readFileSync(file, 'utf8')) as { sources: string[] };
    map.sources = map.sources.map((source) => {
      const name = toBundleName(root, resolve(dirname(file), decodeURIComponent(source)));
      return name.replace(/[%#?]/g, encodeURIComponent);
    });
    if (inMemory) inMemory.contents = Buffer.from(JSON.stringify(map));
    else writeFileSync(file, JSON.stringify(map));
  }
}
