import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/child';

// src/ only compares against these. ERR_REQUIRE_ESM is Node's too, but the loader raises it.
const NODE_CODES = [
  'ERR_HTTP_REQUEST_TIMEOUT',
  'ERR_REQUIRE_ASYNC_MODULE',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG',
];

const source = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(join(ROOT, 'src', name), 'utf8'))
  .join('\n');
const codes = new Set([...source.matchAll(/['"](ERR_[A-Z\d_]+)['"]/g)].map(([, code]) => code!));

const rows = readFileSync(join(ROOT, 'docs/errors.md'), 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `ERR_'))
  .map((line) => line.split('|').slice(1, -1))
  .map((cells) => cells.map((cell) => cell.replaceAll('`', '').trim()));

test('the manual lists each error code that src/ raises, once, and no other', () => {
  const raised = [...codes].filter((code) => !NODE_CODES.includes(code));
  expect(raised).toContain('ERR_HTTP');
  expect(rows.map(([code]) => code).sort()).toEqual(raised.sort());
});

test('each error code has an exported class, a cause and a fix', () => {
  const classes = ['Error', ...Object.keys(require('routemark'))];
  const incomplete = rows.filter(([, type, cause, fix]) => !classes.includes(type!) || !cause || !fix);
  expect(incomplete).toEqual([]);
});

test("each code that is set aside as Node's still occurs in src/", () => {
  expect(NODE_CODES.filter((code) => !codes.has(code))).toEqual([]);
});
