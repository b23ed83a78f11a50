import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tryStat } from '../../core/finder/files';

/** cmd.exe expands no globs, and Node's test runner does so only from Node 21 on. It reads `argv` after `-r` has run. */
export function expandTestGlobs(): void {
  if (parseInt(process.versions.node) > 20 || !process.execArgv.includes('--test')) return;
  process.argv.push(...process.argv.splice(1).flatMap(expandGlob));
}

/** As a shell does, it leaves a glob that matches nothing, so that Node reports it. */
function expandGlob(argument: string): string[] {
  const picomatch = require('picomatch') as typeof import('picomatch');
  const { base, glob, isGlob } = picomatch.scan(argument.replaceAll('\\', '/'));
  const folder = base || '.';
  if (!isGlob || tryStat(argument) || !tryStat(folder)?.isDirectory()) return [argument];
  const matches = picomatch(glob, { windows: process.platform === 'win32', ignore: '**/node_modules/**' });
  const names = readdirSync(folder, { recursive: glob.includes('/'), encoding: 'utf8' });
  const files = names.filter((name) => matches(name)).map((name) => join(folder, name));
  return files.length > 0 ? files.sort() : [argument];
}
