// Calls examples/tasks from a page, through its generated client.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, before, test } from 'node:test';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';

const ROOT = join(import.meta.dirname, '../..');
const EXAMPLE = join(ROOT, 'examples/tasks');
const FOLDER = join(ROOT, '.cache/client');
let browser, server, closed, url, bundle;

before(async () => {
  rmSync(FOLDER, { recursive: true, force: true });
  const args = [join(ROOT, 'dist/cli/bin.js'), 'client', 'src/app.ts', '--out', join(FOLDER, 'api.ts')];
  execFileSync(process.execPath, args, { cwd: EXAMPLE });
  bundle = await build({
    absWorkingDir: ROOT,
    entryPoints: [join(FOLDER, 'api.ts')],
    bundle: true,
    platform: 'browser',
    format: 'esm',
    metafile: true,
    write: false,
  });

  server = spawn(process.execPath, ['--import', 'routemark/register', 'src/main.ts'], {
    cwd: EXAMPLE,
    env: { ...process.env, HOST: '127.0.0.1', PORT: '0', DATABASE_URL: '', DATA_DIR: join(FOLDER, 'data') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  closed = once(server, 'close');
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), closed]);
  url = /http:\/\/[\d.:]+/.exec(line)?.[0];
  assert.ok(url, 'The app did not start');
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
});

after(async () => {
  await browser?.close();
  server?.kill();
  await closed;
});

test('the bundle holds the file and openapi-fetch, and nothing of the server', () => {
  const others = Object.keys(bundle.metafile.inputs).filter((path) => !path.includes('node_modules/openapi-fetch/'));
  assert.deepEqual(others, ['.cache/client/api.ts']);
});

test('a page signs in, adds a task, uploads the chosen file and reads it back', async () => {
  const page = await browser.newPage();
  // The page and its script take the app's origin. Every other request reaches the app.
  await page.route(`${url}/page`, (route) => route.fulfill({ contentType: 'text/html', body: '<input type="file">' }));
  await page.route(`${url}/api.js`, (route) =>
    route.fulfill({ contentType: 'text/javascript', body: bundle.outputFiles[0].text }),
  );
  await page.goto(`${url}/page`);
  const bytes = [0, 255, 13, 10];
  const input = page.locator('input');
  await input.setInputFiles({ name: 'café.bin', mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) });

  const seen = await input.evaluate(async ({ files: [file] }) => {
    const { createClient } = await import('/api.js');
    const guest = createClient();
    const credentials = { email: 'ada@example.com', password: 'correct horse battery' };
    await guest.POST('/users', { body: credentials });
    const { data: session } = await guest.POST('/sessions', { body: credentials });
    const api = createClient({ headers: { authorization: `Bearer ${session.token}` } });

    const { data: task } = await api.POST('/tasks', { body: { title: 'Write' } });
    const params = { path: { id: task.id } };
    await api.PUT('/tasks/{id}/attachment', { params, body: { file } });
    const download = await api.GET('/tasks/{id}/attachment', { params, parseAs: 'arrayBuffer' });
    return {
      tasks: (await api.GET('/tasks', { params: { query: { done: false } } })).data.tasks,
      bytes: [...new Uint8Array(download.data)],
      refusal: (await guest.GET('/me')).error.message,
    };
  });

  assert.deepEqual(seen, {
    tasks: [{ id: 1, title: 'Write', done: false, attachment: 'café.bin' }],
    bytes,
    refusal: 'Sign in first',
  });
});
