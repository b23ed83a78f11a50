import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/child';

const listPages = (folder: string) =>
  readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith('.md') ? [join(folder, name)] : []));

export const PAGES = ['.', 'docs', 'docs/guide', 'docs/recipes'].flatMap(listPages);

/** The samples of the tutorial and the recipes are whole files, which tests of their own build and run. */
export const REFERENCE_PAGES = PAGES.filter((page) => !/tutorial|recipes|guide/.test(page));

export const GUIDE_PAGES = listPages('docs/guide');

export const readPage = (page: string) => readFileSync(join(ROOT, page), 'utf8');

export const listBlocks = (page: string, language: string) =>
  [...readPage(page).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, code]) => code!);

/** A sample that starts with a comment such as `// src/app.ts` is that whole file. */
export const readFileName = (code: string) => /^\/\/ (\S+\.tsx?)\n/.exec(code)?.[1];

/** The one sample of a page that holds this text. Write both arguments out, as contents.test.ts looks for these calls. */
export function findSample(page: string, text: string): string {
  const found = listBlocks(page, 'ts').filter((code) => code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} samples of ${page} hold "${text}"`);
  return found[0]!;
}

/** The cells of each row of the table under a heading, without the table's head. */
export function listRows(page: string, heading: string): string[][] {
  const section = readPage(page)
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`))!;
  const lines = section.split('\n').filter((line) => line.startsWith('|'));
  return lines.slice(2).map((line) =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

export const listCode = (cell: string) => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code!);
