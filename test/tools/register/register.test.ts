import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../support/child';
import type { Files } from '../../support/project';

const json = JSON.stringify;
const OPTIONS = { target: 'ES2022', module: 'nodenext', experimentalDecorators: true, emitDecoratorMetadata: true };
const KINDS = ['commonjs', 'module'];

/** An app of that kind, to which each folder of libs/ is linked as a package of @shop. */
function workspace(type: string, files: Files, options: object = {}, packages: string[] = []): string {
  const folder = installed(
    {
      'app/package.json': json({ type }),
      'app/base.json': json({ compilerOptions: { ...OPTIONS, ...options } }),
      'app/tsconfig.json': json({ extends: './base.json' }),
      ...files,
    },
    ['@swc/core', ...packages],
  );
  mkdirSync(join(folder, 'node_modules/@shop'), { recursive: true });
  for (const name of new Set(Object.keys(files).flatMap((file) => /^libs\/(\w+)/.exec(file)?.[1] ?? []))) {
    symlinkSync(join(folder, 'libs', name), join(folder, 'node_modules/@shop', name), 'junction');
  }
  return join(folder, 'app');
}

async function run(cwd: string, args = ['--import', 'routemark/register', 'main.ts']): Promise<string> {
  const { stdout, stderr } = await startNode(args, cwd).exited;
  return (stdout + stderr).trim();
}

describe.each(KINDS)('an app of type %s', (type) => {
  test('follows customConditions, in its libraries and under a command too', async () => {
    const entry = (name: string) => ({ source: `./src/${name}.ts`, default: './old.js' });
    const files = {
      'libs/tax/package.json': json({
        exports: { '.': entry('index'), './rates/*': { node: entry('rates/*') } },
        imports: { '#base': entry('base') },
      }),
      'libs/tax/old.js': 'exports.rate = exports.low = exports.base = 0;',
      'libs/tax/src/index.ts': `import { base } from '#base'; export const rate: number = base + 1;`,
      'libs/tax/src/base.ts': 'export const base: number = 20;',
      'libs/tax/src/rates/low.ts': 'export const low: number = 9;',
      'node_modules/published/package.json': json({ exports: entry('index') }),
      'node_modules/published/src/index.ts': `export const kind = 'source';`,
      'node_modules/published/old.js': `exports.kind = 'built';`,
      'app/main.ts': `import { rate } from '@shop/tax'; import { low } from '@shop/tax/rates/low';
        import { kind } from 'published'; import { Get } from 'routemark';
        export class Tax { @Get('/' + [rate, low, kind].join('-')) show() {} }
        console.log(rate, low, kind);`,
    };
    const folder = workspace(type, files, { customConditions: ['source'] });
    expect(await run(folder)).toBe('21 9 built');
    expect(await run(folder, [join(ROOT, 'dist/cli/bin.js'), 'routes', 'main.ts'])).toContain('/21-9-built');
  });

  test('loads one copy of a TypeScript package of the other kind', async () => {
    const folder = workspace(type, {
      'libs/units/package.json': json({ type: KINDS.find((kind) => kind !== type), exports: './index.ts' }),
      'libs/units/index.ts': `export * from './unit.js'; export { size } from './size'; export * from './plain.cjs';`,
      'libs/units/unit.ts': `import { sep } from 'node:path/posix'; import { old } from './old.cjs'; import { plain } from './plain.cjs';
        export class Unit { static sign: string = old + sep + plain; }`,
      'libs/units/old.cts': `export const old: string = 'kg';`,
      'libs/units/plain.cjs': `exports.plain = 'm';`,
      'libs/units/size.ts': 'export const size: number = 2;',
      'app/main.ts': `import { Unit, plain, size } from '@shop/units';
        import('@shop/units').then((again) => console.log(Unit.sign, plain, String(size), String(again.Unit === Unit)));`,
    });
    expect(await run(folder)).toBe('kg/m m 2 true');
  });

  test("runs TypeORM's entities that import each other", async () => {
    // Under tsc too, an ES module needs the wrapper.
    const related = (name: string) => (type === 'module' ? `Relation<${name}>` : name);
    const entity = (name: string, other: string) => `
      import { Entity, ManyToOne, PrimaryColumn, Relation } from 'typeorm';
      import { ${other} } from './index.js';
      /** Its Relation leads back here. */
      @Entity() export class ${name} {
        @PrimaryColumn() id!: number;
        @ManyToOne(() => ${other}) other!: ${related(other)};
      }`;
    const files = {
      'app/user.ts': entity('User', 'Team'),
      'app/team.ts': entity('Team', 'User'),
      'app/index.ts': `export { User } from './user.js'; export { Team } from './team.js';`,
      'app/main.ts': `import { DataSource } from 'typeorm'; import { User } from './user.js'; import { Team } from './team.js';
        new DataSource({ type: 'sqljs', entities: [User, Team], synchronize: true }).initialize().then(async ({ manager }) => {
          await manager.save(Team, { id: 7 });
          await manager.save(User, { id: 1, other: { id: 7 } });
          console.log(JSON.stringify(await manager.find(User, { relations: { other: true } })));
        });`,
    };
    expect(await run(workspace(type, files, {}, ['typeorm']))).toBe('[{"id":1,"other":{"id":7}}]');
  }, 30_000);

  test('records an imported class as itself, and an imported interface as Object', async () => {
    const folder = workspace(type, {
      'app/types.ts': 'export class Box {} export interface Shape {}',
      'app/index.ts': `export * from './types.js';`,
      'app/main.ts': `import { Box as Crate, Shape } from './index.js';
        @((() => {}) as ClassDecorator) class Taker { constructor(box: Crate, shape: Shape) {} }
        console.log(Reflect.getMetadata('design:paramtypes', Taker).map((each) => each.name).join());`,
    });
    expect(await run(folder)).toBe('Box,Object');
  });

  test('compiles preserved JSX with jsxImportSource, in .jsx files too', async () => {
    const files = {
      'app/sign.jsx': `import { Word } from './word'; export const sign = <b><Word /></b>;`,
      'app/word.tsx': 'export const Word = () => <>Open</>;',
      'app/main.ts': `import { renderToString } from 'preact-render-to-string'; import { sign } from './sign.js';
        console.log(renderToString(sign));`,
    };
    const options = { jsx: 'preserve', jsxImportSource: 'preact' };
    expect(await run(workspace(type, files, options, ['preact', 'preact-render-to-string']))).toBe('<b>Open</b>');
  });
});

test('a CommonJS entry file with exports is require.main', async () => {
  const folder = workspace('commonjs', {
    'app/main.ts': 'export const a = 1; console.log(String(require.main === module));',
  });
  expect(await run(folder)).toBe('true');
  expect(await run(folder, ['-r', 'routemark/register', 'main'])).toBe('true');
});

test('a class that has yet to load is recorded as undefined, as under tsc', async () => {
  const folder = workspace('commonjs', {
    'app/main.ts': `import './egg'; export class Hen {} export interface Shape {}`,
    'app/egg.ts': `import { Hen, Shape } from './main';
      @((() => {}) as ClassDecorator) class Egg { constructor(hen: Hen, shape: Shape) {} }
      console.log(Reflect.getMetadata('design:paramtypes', Egg).map((each) => String(each?.name)).join());`,
  });
  expect(await run(folder)).toBe('undefined,Object');
});

describe('an ES module that CommonJS requires', () => {
  const library = {
    'libs/units/package.json': json({ type: 'module', exports: './index.ts' }),
    'libs/units/index.ts': `import { createRequire } from 'node:module'; import { basename, dirname } from 'node:path';
      import { fileURLToPath } from 'node:url';
      const require = createRequire(import.meta.url);
      const __filename = fileURLToPath(import.meta.url);
      const __dirname = dirname(__filename);
      export default { name: basename(__dirname), type: require('./package.json').type };`,
    'app/old.cts': `import units from '@shop/units'; export const required = units;`,
  };
  const print = 'console.log(imported.name, imported.type, String(imported === required));';

  test.each([
    `import imported from '@shop/units'; import { required } from './old.cjs';`,
    `import { required } from './old.cjs'; import imported from '@shop/units';`,
    `import { required } from './old.cjs'; const { default: imported } = await import('@shop/units');`,
  ])('is the one that is imported: %s', async (imports) => {
    expect(await run(workspace('module', { ...library, 'app/main.ts': imports + print }))).toBe('units module true');
  });

  test('has to be imported if it awaits at the top level', async () => {
    const folder = workspace('commonjs', {
      'app/late.mts': 'export const late: string = await Promise.resolve("late");',
      'app/main.ts': `try { require('./late.mjs'); } catch (error) { console.log(error.message); }
        import('./late.mjs').then(({ late }) => console.log(late));`,
    });
    expect(await run(folder)).toMatch(/import\(\)[^]*\nlate$/);
  });
});
