import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/child';

const sources = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(join(ROOT, 'src', name), 'utf8'));
const codes = new Set([...sources.join('\n').matchAll(/['"](WARN_[A-Z\d_]+)['"]/g)].map(([, code]) => code!));

const rows = readFileSync(join(ROOT, 'docs/warnings.md'), 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `WARN_'))
  .map((line) => line.split('|').slice(1, -1))
  .map((cells) => cells.map((cell) => cell.replaceAll('`', '').trim()));

test('the manual lists each warning code that src/ gives, once, and no other', () => {
  expect(codes).toContain('WARN_ARGUMENT');
  expect(rows.map(([code]) => code).sort()).toEqual([...codes].sort());
});

test('each warning code has a cause and a fix', () => {
  expect(rows.filter(([, cause, fix]) => !cause || !fix)).toEqual([]);
});

test('one file alone hands warnings to the process or a logger', () => {
  expect(
    sources.filter((source) => /(?:emitWarning|(?:console|logger)\??\.warn(?:\?\.)?)\(/.test(source)),
  ).toHaveLength(1);
});
