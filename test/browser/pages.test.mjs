/* global document */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import express from 'express';
import helmet from 'helmet';
import { chromium } from 'playwright-core';
import { createApp, etag, precondition } from 'routemark';
import { openApi, serveDocs } from 'routemark/openapi';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MARKUP = '<script>document.title="ran"</script>';

const TSCONFIG = {
  compilerOptions: {
    target: 'ES2022',
    module: 'node16',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
  },
};
const ODD_CONTROLLER = `import { Get, type Context, type Next } from 'routemark';

const requireOrganisationMember = (_ctx: Context, next: Next) => next();
const recordAuditTrail = (_ctx: Context, next: Next) => next();

export class OddController {
  @Get('/fail/{reason}')
  fail(ctx: Context) {
    throw new Error('Cannot load ' + ctx.params.reason);
  }

  @Get('/users/{name}/posts/{rest}', {
    name: 'organisations.members.posts.rival',
    middleware: [requireOrganisationMember, recordAuditTrail],
  })
  rival() {
    return 'rival';
  }

  @Get('/odd/<script>')
  odd() {
    return 'odd';
  }
}
`;
const APP = `import { discoverControllers, html } from 'routemark';
import { container } from 'tsyringe';
import { Auth } from './auth';

container.register('token', { useValue: 'let-me-in' });

export default discoverControllers('src/controllers', {
  middleware: { auth: Auth },
  onError: (_error, ctx) => (ctx.path === '/fail/politely' ? html\`<html><h1>Sorry</h1></html>\` : undefined),
});
`;

let folder, server, origin, browser;

/** examples/blog as a project of its own, with one more controller and an error page. */
function createProject() {
  const cwd = mkdtempSync(join(tmpdir(), 'routemark-browser-'));
  cpSync(join(ROOT, 'examples/blog/src'), join(cwd, 'src'), { recursive: true });
  writeFileSync(join(cwd, 'src/controllers/odd-controller.ts'), ODD_CONTROLLER);
  writeFileSync(join(cwd, 'src/app.ts'), APP);
  writeFileSync(join(cwd, 'package.json'), '{"name":"blog","version":"1.0.0"}');
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify(TSCONFIG));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/routemark'));
  for (const name of ['@swc', '@types', 'class-transformer', 'class-validator', 'tsyringe', 'typescript']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  }
  return cwd;
}

before(
  async () => {
    folder = createProject();
    const args = [join(ROOT, 'dist/cli/bin.js'), 'serve', 'src/app.ts', '--dev', '--port=0'];
    server = spawn(process.execPath, args, { cwd: folder });
    origin = await new Promise((resolve, reject) => {
      let output = '';
      const read = (chunk) => {
        output += chunk;
        const [, url] = /Serving .* at (\S+)\n/.exec(output) ?? [];
        if (url) resolve(url);
        if (output.includes('Waiting for a change')) reject(new Error(output));
      };
      server.stdout.on('data', read);
      server.stderr.on('data', read);
    });
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  },
  { timeout: 60_000 },
);

after(async () => {
  await browser?.close();
  if (server?.kill()) await once(server, 'exit');
  rmSync(folder, { recursive: true, force: true });
});

/** Fails if the page throws, breaks its own policy or asks another host for anything. */
async function visit(url, work) {
  const page = await browser.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()));
  await page.route(
    (asked) => asked.origin !== new URL(url).origin,
    (route) => {
      problems.push(route.request().url());
      return route.abort();
    },
  );
  await work(page, await page.goto(url));
  await page.close();
  assert.deepEqual(problems, []);
}

async function sendFromDocs(page, path, params = {}) {
  const operation = page.locator('.opblock-get', { has: page.locator(`[data-path="${path}"]`) });
  await operation.locator('.opblock-summary-control').click();
  await operation.getByRole('button', { name: 'Try it out' }).click();
  for (const [name, value] of Object.entries(params)) await operation.getByPlaceholder(name).fill(value);
  await operation.getByRole('button', { name: 'Execute' }).click();
  const reply = operation.locator('.live-responses-table tbody');
  return {
    status: await reply.locator('.response-col_status').innerText(),
    body: JSON.parse(await reply.locator('pre').first().innerText()),
    url: await operation.locator('.request-url pre').innerText(),
  };
}

test('the docs page sends a request', () =>
  visit(`${origin}/_routemark/docs`, async (page) => {
    const sent = await sendFromDocs(page, '/users/{userId}/posts', { userId: '1' });
    assert.equal(sent.status, '200');
    assert.equal(sent.body[0].title, 'Hello, world');
  }));

test('the document of --dev has inferred types', async () => {
  const { components } = await (await fetch(`${origin}/_routemark/docs/openapi.json`)).json();
  assert.equal(components.schemas.Post.properties.draft.type, 'boolean');
});

test('serveDocs sends a request under a mount, behind helmet', async (t) => {
  const app = await createApp();
  app.router.get('/ping', () => ({ pong: true }));
  serveDocs(app);
  const outer = express().use(helmet()).use('/api', app.handler).listen(0, '127.0.0.1');
  t.after(() => outer.close());
  await once(outer, 'listening');
  const base = `http://127.0.0.1:${outer.address().port}/api`;
  await visit(`${base}/docs`, async (page) => {
    assert.deepEqual(await sendFromDocs(page, '/ping'), { status: '200', body: { pong: true }, url: `${base}/ping` });
  });
});

test('a second fetch of a JSON route is revalidated with a 304', async (t) => {
  const statuses = [];
  let version = 1;
  const app = await createApp();
  app.use(async (ctx, next) => {
    const { status } = await next();
    // The browser also asks for an icon.
    if (!['/', '/favicon.ico'].includes(ctx.path)) statuses.push(status);
  });
  app.router.get('/', () => 'home');
  app.router.get('/hashed', () => ({ version }), { middleware: etag() });
  app.router.get('/checked', (ctx) => {
    precondition(ctx, { etag: version });
    return { version };
  });
  const { url } = await app.listen(0);
  t.after(() => app.close());
  // Not `visit`: a page whose requests are intercepted has no cache.
  const page = await browser.newPage();
  await page.goto(url);
  for (const path of ['/hashed', '/checked']) {
    const read = () => page.evaluate(async (asked) => (await fetch(asked)).json(), path);
    assert.deepEqual([await read(), await read()], [{ version }, { version }]);
    version++;
    assert.deepEqual(await read(), { version });
    assert.deepEqual(statuses.splice(0), [200, 304, 200]);
  }
  await page.close();
});

test('the docs page groups untagged operations by controller, and the document stays untagged', async (t) => {
  class Orders {
    list() {}
    audit() {}
  }
  const app = await createApp();
  app.router.get('order', '/orders/{id::int}', [Orders, 'list']);
  app.router.add({ method: 'GET', path: '/audit', handler: [Orders, 'audit'], openapi: { tags: ['Staff'] } });
  app.router.get('/ping', () => 'pong');
  serveDocs(app);
  serveDocs(app, { path: '/written', document: openApi(app) });
  const { url } = await app.listen(0);
  t.after(() => app.close());
  for (const base of [`${url}/docs`, `${url}/written`]) {
    await visit(base, async (page) => {
      await page.locator('.opblock').first().waitFor();
      const groups = await page
        .locator('.opblock-tag-section')
        .evaluateAll((sections) =>
          sections.map((section) => [
            section.querySelector('[data-tag]').dataset.tag,
            section.querySelector('[data-path]').dataset.path,
          ]),
        );
      assert.deepEqual(Object.fromEntries(groups), { Orders: '/orders/{id}', Staff: '/audit', default: '/ping' });
    });
    const { paths } = await (await fetch(`${base}/openapi.json`)).json();
    assert.equal(paths['/orders/{id}'].get.tags, undefined);
  }
});

test("the app's own error page leads to the developer's", () =>
  visit(`${origin}/fail/politely`, async (page) => {
    assert.equal(await page.locator('h1').innerText(), 'Sorry');
    await page.getByRole('link', { name: 'explain this 500' }).click();
    await page.getByRole('heading', { name: 'Error: Cannot load politely' }).waitFor();
  }));

test('the table keeps words whole at 1,280 pixels', () =>
  visit(`${origin}/_routemark`, async (page) => {
    await page.setViewportSize({ width: 1280, height: 700 });
    const broken = await page.locator('#routes tbody').evaluate((body) => {
      const texts = [...body.querySelectorAll('*')].flatMap((element) => [...element.childNodes]);
      return texts
        .filter((node) => node.nodeName === '#text')
        .flatMap((node) =>
          [...node.data.matchAll(/\w+/g)].flatMap(({ 0: word, index }) => {
            const range = document.createRange();
            range.setStart(node, index);
            range.setEnd(node, index + word.length);
            return range.getClientRects().length > 1 ? [word] : [];
          }),
        );
    });
    assert.deepEqual(broken, []);
    assert.ok(await page.locator('#routes .card').evaluate((card) => card.scrollWidth <= card.clientWidth));
  }));

test('the explorer explains a URL', () =>
  visit(`${origin}/_routemark`, async (page) => {
    await page.getByLabel('URL').fill('/users/7/posts/hello');
    await page.getByRole('button', { name: 'Explain' }).click();
    assert.match(await page.locator('.winner').innerText(), /PostController\.show/);
    const text = await page.locator('#explanation').innerText();
    assert.match(text, /1\. userId\s+route\s+7\s+2\. slug\s+route\s+'hello'\s+3\. PostStore\s+service/);
    assert.match(text, /OddController\.rival[^]*specificity: in segment 2/);
    assert.match(text, /method: it takes PATCH/);
  }));

test('the explorer filters the table', () =>
  visit(`${origin}/_routemark`, async (page) => {
    const rows = page.locator('#routes tbody tr:visible');
    assert.equal(await rows.count(), 8);
    await page.getByLabel('Filter').fill('AUTH patch');
    assert.match(await rows.innerText(), /PostController\.update/);
    await page.getByLabel('Filter').fill('nothing-like-it');
    assert.equal(await rows.count(), 0);
    assert.ok(await page.getByText('No routes to show').isVisible());
  }));

for (const [name, path, status, shown] of [
  ['the table', '/_routemark', 200, '/odd/<script>'],
  ['an explanation', `/_routemark?url=${encodeURIComponent(`/">${MARKUP}`)}`, 200, MARKUP],
  ['the 404 page', `/users/${encodeURIComponent('<script>')}/posts`, 404, '<script>'],
  ['the 500 page', `/fail/${encodeURIComponent(MARKUP)}`, 500, MARKUP],
]) {
  test(`a path that holds <script> stays text in ${name}`, () =>
    visit(origin + path, async (page, response) => {
      assert.equal(response.status(), status);
      assert.ok((await page.locator('main').innerText()).includes(shown));
      assert.equal(await page.locator('script:not([src])').count(), 0);
    }));
}

for (const [name, path, ready] of [
  ['explorer', '/_routemark?url=/users/7/posts/hello', '.winner'],
  ['docs', '/_routemark/docs', '.opblock'],
  ['404', '/users/me/posts', 'table'],
  ['500', '/fail/avatar', 'mark:has-text("throw new Error")'],
]) {
  test(`the ${name} page fits wide and narrow screens, in light and dark`, () =>
    visit(origin + path, async (page) => {
      await page.locator(ready).first().waitFor();
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        for (const width of [1200, 375]) {
          await page.setViewportSize({ width, height: 700 });
          assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
          if (!process.env.SCREENSHOTS) continue;
          const file = join(process.env.SCREENSHOTS, `${name}-${width}-${colorScheme}.png`);
          await page.screenshot({ path: file, fullPage: true });
        }
      }
    }));
}
