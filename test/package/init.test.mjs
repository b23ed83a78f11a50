// Imported by package.test.mjs, so that both share one tarball.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { exec, project, tarball } from './workspace.mjs';

const SERVER_URL = /http:\/\/127\.0\.0\.1:\d+(?=\n)/;

/** Runs a command that serves, on a free port, and gives its reply to one request. */
async function fetchFrom(cwd, [command, ...args], path) {
  // npm passes no signal on, so the server gets a process group of its own.
  const child = spawn(command, args, { cwd, env: { ...process.env, PORT: '0' }, detached: true });
  const closed = once(child, 'close');
  let output = '';
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => {
      output += chunk;
      const found = SERVER_URL.exec(output);
      if (found) resolve(found[0]);
    });
    closed.then(() => reject(new Error(output)), reject);
    // After a fault, the development server waits for a change.
    setTimeout(resolve, 60_000).unref();
  });
  try {
    assert(url, output);
    return await (await fetch(url + path)).json();
  } finally {
    process.kill(-child.pid, 'SIGTERM');
    await closed;
  }
}

describe('routemark init', () => {
  for (const type of ['commonjs', 'module']) {
    test(`what it prints leads from an empty folder to a running app, as ${type}`, async () => {
      const cwd = project({ 'package.json': { type } }, { alone: true });
      exec(cwd, 'npm', 'install', tarball);
      const [, next] = exec(cwd, 'npx', 'routemark', 'init').split('Next:\n');
      const lines = next.trim().split('\n');
      const commands = lines.map((line) => line.replace(/#.*/, '').trim().split(' '));
      assert.equal(commands.length, 5);
      const [install, runTests, dev, build, start] = commands;
      const { pathname } = new URL(/http:\S+/.exec(next)[0]);

      exec(cwd, ...install);
      assert.match(exec(cwd, ...runTests), /pass 2\b/);
      exec(cwd, 'npx', 'tsc', '-p', 'test');
      assert.deepEqual(await fetchFrom(cwd, dev, pathname), { message: 'Hello, Ada!' });
      exec(cwd, ...build);
      assert.deepEqual(await fetchFrom(cwd, start, pathname), { message: 'Hello, Ada!' });
    });
  }
});
