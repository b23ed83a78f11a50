// The packed library, in a folder outside the checkout, and the means to run projects there.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isolateTemporaryFolder } from '../support/temporary-folder.mjs';

export const checkout = join(import.meta.dirname, '../..');
isolateTemporaryFolder();
export const temporary = realpathSync(mkdtempSync(join(tmpdir(), 'routemark-')));
process.on('exit', () => rmSync(temporary, { recursive: true, force: true }));

// What npm and the test runner set would steer the children back to the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(config_local|package|lifecycle)|NODE_TEST)/.test(name)),
);

export function exec(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

export const tarball = join(
  temporary,
  exec(checkout, 'npm', 'pack', '--silent', '--pack-destination', temporary).trim(),
);

/** A new folder with these files. In the default parent it has nothing installed. */
export function createProject(files, parent = temporary) {
  const folder = mkdtempSync(join(parent, 'app ü '));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** Runs a program to its end. If it prints a URL, that is fetched and the program is stopped. */
export async function run(cwd, command, ...args) {
  const child = spawn(command, args, { cwd, env, timeout: 120_000 });
  const result = { stdout: '', stderr: '', reply: undefined };
  let fetching;
  child.stderr.on('data', (chunk) => (result.stderr += chunk));
  child.stdout.on('data', (chunk) => {
    const url = /http:\/\/127\.0\.0\.1:\S+(?=\n)/.exec((result.stdout += chunk))?.[0];
    if (url)
      fetching ??= fetch(url)
        .then((response) => response.json())
        .finally(() => child.kill());
  });
  const [status] = await once(child, 'close');
  return { ...result, status, reply: await fetching };
}
