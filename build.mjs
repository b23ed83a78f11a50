// Builds dist/, unless it is already the build of these sources. To build anew, delete dist/.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const INPUTS = [
  'src',
  'build.mjs',
  'package.json',
  'rollup.config.mjs',
  'tsconfig.json',
  'tsconfig.build.json',
  // The versions of the tools and types that are installed.
  'node_modules/.package-lock.json',
];
const OUTPUTS = ['dist', '.cache/build'];
const STAMP = '.cache/build-stamp';

function listFiles(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).flatMap((name) => listFiles(join(path, name)));
}

function digest(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(listFiles).sort()) {
    const content = readFileSync(file);
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

function run(script, ...args) {
  try {
    execFileSync(process.execPath, [join('node_modules', script), ...args], { stdio: 'inherit' });
  } catch (error) {
    // The tool has printed its errors.
    process.exit(error.status ?? 1);
  }
}

process.chdir(import.meta.dirname);
// Read before the build, so that a file which changes meanwhile causes another.
const inputs = digest(INPUTS);
const describeBuild = () => JSON.stringify({ inputs, outputs: digest(OUTPUTS) });

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== describeBuild()) {
  for (const path of [STAMP, ...OUTPUTS]) rmSync(path, { recursive: true, force: true });
  run('typescript/bin/tsc', '-p', 'tsconfig.build.json');
  run('rollup/dist/bin/rollup', '--config', '--silent', '--failAfterWarnings');
  writeFileSync(STAMP, describeBuild());
}
