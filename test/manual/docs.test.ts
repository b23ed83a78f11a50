import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GUIDE_PAGES, listBlocks, PAGES, readFileName, readPage, REFERENCE_PAGES } from './pages';
import { installed, ROOT, startNode } from '../support/child';
import { routemark, typeScriptProject } from '../support/cli';

// What the samples take for granted.
const GIVEN = `const app: import('routemark').App, router: import('routemark').Router;
  const handler: import('routemark').Handler, auth: import('routemark').Middleware;
  class PostStore { find(id: number): object; list(userId: number, page: number): object[] }`;

test('every sample compiles, with the tsconfig of the set-up page', async () => {
  // guide.test.ts compiles the guide's whole files, in the app that they belong to.
  const listSamples = (page: string) =>
    listBlocks(page, 'ts').filter((code) => !(GUIDE_PAGES.includes(page) && readFileName(code)));
  const samples = [...GUIDE_PAGES, ...REFERENCE_PAGES].flatMap((page) =>
    listSamples(page).map((code, index) => [`src/${page}-${index + 1}.ts`, code]),
  );
  expect(samples.length).toBeGreaterThan(12);
  const cwd = installed(
    {
      ...Object.fromEntries(samples),
      'src/given.d.cts': `export {}; declare global { ${GIVEN} }`,
      'package.json': '{"type":"module"}',
      'tsconfig.json': listBlocks('docs/setup.md', 'json')[0]!,
    },
    [
      'tsyringe',
      'zod',
      'class-validator',
      'class-transformer',
      'express',
      'express-session',
      'hono',
      'fastify',
      '@fastify',
      'koa',
      '@codegenie',
      '@types',
    ],
  );
  const { stdout, stderr } = await startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'], cwd).exited;
  // Koa's types are written for another version of one of its own dependencies.
  const errors = stdout.split('\n').filter((line) => line !== '' && !line.includes('node_modules/@types/koa/'));
  expect([errors, stderr]).toEqual([[], '']);
}, 120_000);

test.each(listBlocks('docs/cli.md', 'console').map((block) => /^\$ routemark (.*)\n([^]*)/.exec(block)!.slice(1)))(
  'the output of routemark %s is real',
  async (command, output) => {
    const cwd = typeScriptProject({}, ['@swc/core', 'class-validator']);
    cpSync(join(ROOT, 'examples/blog/src'), join(cwd, 'src'), { recursive: true });
    expect((await routemark(cwd, ...command!.split(' '))).stdout).toBe(output);
  },
);

test('every link leads to a file and a heading', () => {
  const anchors = (file: string) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [
    ...PAGES,
    'examples/invoices/README.md',
    'bench/README.md',
    'examples/site/README.md',
    'examples/tasks/README.md',
  ].flatMap((page) =>
    [...readPage(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)]
      .filter(([, path, anchor]) => {
        const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
        return !existsSync(file) || (anchor && !anchors(file).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('every page is reached from the contents, and those from the README', () => {
  const listLinks = (page: string) =>
    [...readPage(page).matchAll(/\]\(([\w./-]+)/g)].map(([, path]) => join(dirname(page), path!));
  const reached = ['README.md', 'docs/README.md', 'docs/recipes/README.md'].flatMap((page) =>
    listLinks(page).filter((link) => page !== 'README.md' || link === 'docs/README.md'),
  );
  const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name));
  expect(inDocs.filter((page) => !PAGES.includes(page))).toEqual([]);
  expect(PAGES.filter((page) => page !== 'README.md' && !reached.includes(page))).toEqual([]);
});

test('the README names the tarball of this version', () => {
  expect(readPage('README.md')).toContain(`routemark-${JSON.parse(readPage('package.json')).version}.tgz`);
});
