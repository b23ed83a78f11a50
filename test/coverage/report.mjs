// Joins what jest has measured with what its child processes have run, and holds the sum to the gates.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { readChildCoverage } from './children.mjs';

/** The percentage of lines that must be covered, in the sum of these folders and files. */
const GATES = {
  transports: { least: 96, paths: ['src/engine/transports', 'src/features/express', 'src/features/websocket'] },
  http: {
    least: 98.5,
    paths: ['src/engine/http', 'src/features/files', 'src/features/multipart', 'src/features/sse', 'src/features/html'],
  },
  injection: {
    least: 98,
    paths: [
      'src/engine/services',
      'src/core/controllers',
      'src/features/factories',
      'src/features/construct',
      'src/features/initializers',
      'src/lints/frameworks/nest-services.ts',
    ],
  },
  models: { least: 97, paths: ['src/engine/values', 'src/features/models'] },
  routing: {
    least: 98.5,
    paths: [
      'src/engine/route',
      'src/core/table',
      'src/features/links',
      'src/features/reach',
      'src/features/saved-table',
      'src/features/route-builder',
      'src/lints/unreachable-routes.ts',
    ],
  },
  all: { least: 96, paths: ['src'] },
};
const ROOT = join(import.meta.dirname, '../..');

/** A line counts if a statement starts on it, and is covered if each of them has run. */
function readLines({ path, statementMap, s: counts }, children) {
  const lines = new Map();
  for (const [id, { start }] of Object.entries(statementMap)) {
    const hasRun = counts[id] > 0 || children.hasRun(path, start);
    lines.set(start.line, hasRun && lines.get(start.line) !== false);
  }
  return lines;
}

function readFiles() {
  const children = readChildCoverage(join(ROOT, '.cache/child-coverage'), join(ROOT, 'dist'));
  const measured = Object.values(JSON.parse(readFileSync(join(ROOT, 'coverage/coverage-final.json'), 'utf8')));
  return measured
    .sort((a, b) => a.path.localeCompare(b.path))
    .map((file) => {
      const lines = readLines(file, children);
      const missed = [...lines.keys()].filter((line) => !lines.get(line)).sort((a, b) => a - b);
      return { name: relative(ROOT, file.path).replaceAll(sep, '/'), lineCount: lines.size, missed };
    });
}

/** Prints the sum of these files, and gives its percentage. */
function report(label, files) {
  const lineCount = files.reduce((sum, file) => sum + file.lineCount, 0);
  const covered = files.reduce((sum, file) => sum - file.missed.length, lineCount);
  const percent = (100 * covered) / lineCount;
  if (lineCount > 0)
    console.log(`${label.padEnd(26)} ${percent.toFixed(1).padStart(5)}%  ${covered} of ${lineCount} lines`);
  return percent;
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const files = readFiles();
const uncovered = files.filter(({ missed }) => missed.length > 0);
writeFileSync(
  join(ROOT, 'coverage/uncovered.txt'),
  uncovered.map(({ name, missed }) => `${name}: ${missed.join(', ')}\n`).join(''),
);

const toFolder = ({ name }) => name.split('/').slice(0, -1).slice(0, 3).join('/');
for (const folder of new Set(files.map(toFolder))) {
  report(
    folder,
    files.filter((file) => toFolder(file) === folder),
  );
}

console.log('\nGates');
const listFiles = (path) => files.filter(({ name }) => name === path || name.startsWith(`${path}/`));
for (const [gate, { least, paths }] of Object.entries(GATES)) {
  // Code that has moved must not leave its gate unnoticed.
  for (const path of paths) {
    if (listFiles(path).length === 0) fail(`The gate "${gate}" names ${path}, which has no code. Name its new place.`);
  }
  if (report(gate, paths.flatMap(listFiles)) >= least) continue;
  fail(`The coverage of ${gate} is under ${least}%. coverage/uncovered.txt lists the lines.`);
}
