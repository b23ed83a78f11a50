// What holds for the manual as a whole: its length, and that each of its samples runs.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT } from '../support/child';
import { findSample, GUIDE_PAGES, listBlocks, PAGES, readFileName, readPage } from './pages';
import { statesResult } from './run-sample';

/** As `wc -w` counts them. */
const countWords = (pages: string[]) => pages.flatMap((page) => readPage(page).match(/\S+/g) ?? []).length;

test('the guide, with its tutorial, has under 7,000 words', () => {
  expect(countWords([...GUIDE_PAGES, 'docs/tutorial.md'])).toBeLessThan(7000);
});

test('the manual has at most 36,000 words', () => {
  expect(countWords(PAGES.filter((page) => page.startsWith('docs/')))).toBeLessThanOrEqual(36_000);
});

const TESTS = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts') && !name.includes('node_modules'))
  .map((name) => readPage(join('test', name)))
  .join('\n');

const PICKED = [...TESTS.matchAll(/findSample\(\s*'([^']+)',\s*(['"])(.+?)\2,?\s*\)/g)].map(([, page, , text]) =>
  findSample(page!, text!),
);

// test/package/hosts.test.mjs runs the first sample under a heading.
const HOSTED = [...readPage('test/package/hosts.test.mjs').matchAll(/readBlock\('([^']+)', '([^']+)'\)/g)].map(
  ([, page, heading]) => /```ts\n([^]*?)```/.exec(readPage(`docs/${page}`).split(`# ${heading}\n`)[1]!)![1],
);

function isRun(page: string, code: string): boolean {
  if (PICKED.includes(code) || HOSTED.includes(code)) return true;
  if (page.startsWith('docs/recipes/')) {
    const isFollowed = new RegExp(`\\b(serve|setUp)\\('${basename(page, '.md')}'`).test(TESTS);
    return isFollowed && readFileName(code) !== undefined;
  }
  // tutorial.test.ts, guide.test.ts and test/package/packed.test.mjs write these pages' whole files, and run them.
  if (readFileName(code) && ['docs/tutorial.md', ...GUIDE_PAGES, 'README.md'].includes(page)) return true;
  // samples.test.ts runs these.
  return statesResult(code) && listBlocks(page, 'ts').includes(code);
}

test('a test runs every sample', () => {
  const idle = PAGES.flatMap((page) =>
    [...listBlocks(page, 'ts'), ...listBlocks(page, 'tsx')]
      .filter((code) => !isRun(page, code))
      .map((code) => `${page}: ${code.split('\n').find((line) => line !== '' && !line.startsWith('import '))}`),
  );
  expect(idle).toEqual([]);
});
