import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { preProcessFile } from 'typescript';

/** The text of each file, by its path under src/. */
type Sources = ReadonlyMap<string, string>;

function readSources(): Sources {
  const root = join(__dirname, '../src');
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'));
  return new Map(files.map((file) => [file.replaceAll(sep, '/'), readFileSync(join(root, file), 'utf8')]));
}

function listImports(file: string, sources: Sources): string[] {
  const { importedFiles } = preProcessFile(sources.get(file) ?? '', true, true);
  return importedFiles
    .map(({ fileName }) => fileName)
    .filter((specifier) => specifier.startsWith('.') && !specifier.endsWith('.json'))
    .map((specifier) => {
      const path = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
      const imported = [`${path}.ts`, posix.join(path, 'index.ts')].find((candidate) => sources.has(candidate));
      if (!imported) throw new Error(`${file} imports "${specifier}", which is no file of src/.`);
      return imported;
    });
}

function findCircles(sources: Sources): string[] {
  const circles = new Set<string>();
  const finished = new Set<string>();

  function visit(file: string, importers: readonly string[]): void {
    if (finished.has(file)) return;
    if (importers.includes(file)) {
      circles.add([...importers.slice(importers.indexOf(file)), file].join(' -> '));
      return;
    }
    for (const imported of listImports(file, sources)) visit(imported, [...importers, file]);
    finished.add(file);
  }

  for (const file of sources.keys()) visit(file, []);
  return [...circles];
}

describe('import circles', () => {
  test('src/ has none', () => {
    const sources = readSources();
    expect(listImports('core/table/router.ts', sources)).toContain('core/table/registry.ts');
    expect(findCircles(sources)).toEqual([]);
  });

  test.each([
    "import { A } from '../a';",
    "import type { A } from '../a';",
    "export type { A } from '../a';",
    "export * from '../a';",
    "type A = import('../a').A;",
    "const load = () => import('../a.js');",
    "const load = () => require('../a');",
  ])('one that is closed by %s is found', (code) => {
    const sources = new Map([
      ['a.ts', "import './b';"],
      ['b/index.ts', code],
    ]);
    expect(findCircles(sources)).toEqual(['a.ts -> b/index.ts -> a.ts']);
  });
});

describe('the rooms', () => {
  const sources = readSources();
  const filesIn = (...rooms: string[]) => [...sources.keys()].filter((file) => rooms.includes(file.split('/')[0]!));
  const countLines = (files: string[]) =>
    files
      .map((file) => sources.get(file))
      .join('')
      .split('\n').length - 1;

  // eslint holds this too, but does not see a `require` or an `import()` in a type.
  test.each([
    ['engine', ['engine']],
    ['core', ['engine', 'core']],
  ])('%s/ imports only from %j', (room, allowed) => {
    const imported = filesIn(room).flatMap((file) => listImports(file, sources));
    expect(imported.length).toBeGreaterThan(100);
    expect(imported.filter((file) => !allowed.includes(file.split('/')[0]!))).toEqual([]);
  });

  test('core/ has at most 8,000 lines, and with engine/ 16,000', () => {
    expect(countLines(filesIn('core'))).toBeGreaterThan(1000);
    expect(countLines(filesIn('core'))).toBeLessThanOrEqual(8000);
    expect(countLines(filesIn('core', 'engine'))).toBeLessThanOrEqual(16_000);
  });

  test('the catalogue has the codes that the other files give, and no more', () => {
    const catalogue = 'engine/errors/codes.ts';
    const listCodes = (files: string[]) => {
      const quoted = files.flatMap((file) => sources.get(file)!.match(/'(?:ERR|WARN)_\w+'/g) ?? []);
      return [...new Set(quoted)]
        .filter((code) => !/HTTP_REQUEST|REQUIRE_|STREAM_|UNKNOWN_FILE|_VM_/.test(code))
        .sort();
    };
    expect(listCodes([catalogue])).toEqual(listCodes([...sources.keys()].filter((file) => file !== catalogue)));
  });
});
