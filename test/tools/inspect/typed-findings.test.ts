// In the fixtures, a line that ends in a comment has a mistake, and the comment is a part of its finding.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/child';
import { routemark, TSCONFIG, typeScriptProject } from '../../support/cli';

jest.setTimeout(120_000);

const PACKAGES = ['@swc/core', '@types', 'class-transformer', 'class-validator', 'typescript', 'zod'];
const LEGACY = TSCONFIG.replace('"types":[]', '"types":["node"]');
const STANDARD = LEGACY.replace('"experimentalDecorators":true,"emitDecoratorMetadata":true,', '');

test.each([
  ['checked-app', LEGACY, 'src/app.ts'],
  ['checked-standard', STANDARD, 'src'],
])('check finds each mistake of %s at its line, and nothing else', async (fixture, tsconfig, source) => {
  const folder = join(ROOT, 'test/fixtures', fixture);
  const files = readdirSync(folder).map((name) => [`src/${name}`, readFileSync(join(folder, name), 'utf8')] as const);
  const expected = files.flatMap(([name, code]) =>
    code.split('\n').flatMap((line, index) => {
      const comment = /[;}] \/\/ (.+)/.exec(line)?.[1];
      return comment ? [[`${name}:${index + 1}`, expect.stringContaining(comment)]] : [];
    }),
  );
  const cwd = typeScriptProject({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig }, PACKAGES);
  const { status, stdout, stderr } = await routemark(cwd, 'check', source);
  const found = [...stderr.matchAll(/^routemark: (.+)\n.* (src\S+)\n\w/gm)].map(([, problem, place]) => [
    place,
    problem,
  ]);
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
  expect([status, stdout]).toEqual([1, expect.stringContaining(` ${expected.length} findings`)]);
});

test('a project without strict null checks need not declare that a field may be absent', async () => {
  const source = `import { Body, Post } from 'routemark';
    import { z } from 'zod';
    export class Notes {
      @Post('/') add(@Body(z.object({ title: z.string().nullish() })) note: { title: string }) {}
    }`;
  const files = { 'src/notes.ts': source, 'tsconfig.json': LEGACY.replace('"strict":true', '"strict":false') };
  expect(await routemark(typeScriptProject(files, PACKAGES), 'check', 'src')).toMatchObject({ status: 0, stderr: '' });
});

test('a class that does not give the declared type is a finding', async () => {
  const source = `import { IsString } from 'class-validator';
    import { Body, Post } from 'routemark';
    class Note { @IsString() title!: string }
    class User { @IsString() name!: string }
    export class Notes {
      @Post('/a') wrong(@Body(User) note: Note) {}
      @Post('/b') right(@Body(Note) note: { title: string }) {}
      @Post('/c') partly(@Body(Note, { partial: true }) note: Partial<Note>) {}
    }`;
  const { stdout, stderr } = await routemark(
    typeScriptProject({ 'src/notes.ts': source, 'tsconfig.json': LEGACY }, PACKAGES),
    'check',
    'src',
  );
  expect(stderr).toMatch(/from its class: "title" is missing.*\n.*Notes\.wrong/);
  expect(stdout).toContain(' 1 finding');
});
