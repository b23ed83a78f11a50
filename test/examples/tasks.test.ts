import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, startNode, type Child } from '../support/child';
import { routemark } from '../support/cli';
import { lintOpenApi } from '../support/lint-openapi';
import { project } from '../support/project';

// The app runs on PGlite, or on the server that DATABASE_URL names. Each test has users of its own.
jest.setTimeout(120_000);

const EXAMPLE = join(ROOT, 'examples/tasks');
const DATA_DIR = project();
const password = 'correct horse battery';
let app: Child;
let url: string;

async function waitForOutput(text: string) {
  while (!app.stdout.includes(text)) {
    if (app.status !== undefined) throw new Error(`The app ended: ${app.stderr}`);
    await sleep(20);
  }
}

async function startApp() {
  const args = ['--import', 'routemark/register', 'examples/tasks/src/main.ts'];
  app = startNode(args, ROOT, { HOST: '127.0.0.1', PORT: '0', DATA_DIR });
  await waitForOutput('/docs\n');
  url = /http:\/\/[\d.:]+/.exec(app.stdout)![0];
}

function createClient(token?: string) {
  const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
  const send = (path: string, init?: RequestInit) => fetch(url + path, { headers, ...init });
  async function ask(method: string, path: string, body?: object): Promise<{ status: number; body: any }> {
    const json = { headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await send(path, { method, ...json });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  }
  const add = async (title: string) => (await ask('POST', '/tasks', { title })).body;
  return { headers, send, ask, add };
}

type Client = ReturnType<typeof createClient>;
const guest = createClient();

async function signUp() {
  const email = `${randomUUID()}@example.com`;
  const { body: account } = await guest.ask('POST', '/users', { email, password });
  const { body: session } = await guest.ask('POST', '/sessions', { email, password });
  return { ...createClient(session.token), email, account };
}

function upload(user: Client, id: number, bytes: Uint8Array, name = 'notes.html') {
  const body = new FormData();
  body.set('file', new File([bytes], name, { type: 'text/html' }));
  return user.send(`/tasks/${id}/attachment`, { method: 'PUT', body });
}

/** Opens the stream. The function that it returns gives the next event, or undefined at the end. */
async function watch(user: Client) {
  const response = await user.send('/tasks/events');
  expect(response.headers.get('content-type')).toMatch('text/event-stream');
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  return async () => {
    for (;;) {
      const found = /event: ?(\w+)\ndata: ?(.*)\n\n/.exec(text);
      if (found) {
        text = text.slice(found.index + found[0].length);
        return { event: found[1], data: JSON.parse(found[2]) };
      }
      const { done, value } = await reader.read();
      if (done) return undefined;
      text += value;
    }
  };
}

/** Starts to add a task. The function that it returns sends the body, and gives the status. */
async function addSlowly(user: Client, title: string) {
  const headers = { ...user.headers, 'content-type': 'application/json', expect: '100-continue' };
  const sending = request(`${url}/tasks`, { method: 'POST', headers, agent: false });
  await once(sending, 'continue');
  return async () => {
    const [response] = await once(sending.end(JSON.stringify({ title })), 'response');
    return response.resume().statusCode;
  };
}

beforeAll(startApp);

test('PGlite runs only without DATABASE_URL', () => {
  expect(readdirSync(DATA_DIR).includes('PG_VERSION')).toBe(!process.env.DATABASE_URL);
});

test('a user signs up, in and out', async () => {
  const { ask, email, account } = await signUp();
  expect(account).toEqual({ id: expect.any(Number), email });
  expect((await ask('GET', '/me')).body).toEqual(account);

  expect((await guest.ask('POST', '/users', { email: email.toUpperCase(), password })).status).toBe(409);
  expect((await guest.ask('POST', '/users', { email, password: 'short' })).status).toBe(422);
  expect((await guest.ask('POST', '/sessions', { email, password: 'not the password' })).status).toBe(401);
  expect((await guest.ask('POST', '/sessions', { email: `x${email}`, password })).status).toBe(401);
  expect((await guest.ask('GET', '/tasks')).status).toBe(401);

  expect((await ask('DELETE', '/sessions')).status).toBe(204);
  expect((await ask('GET', '/me')).status).toBe(401);
});

test('a task is created, read, changed and deleted, by its owner only', async () => {
  const [ada, bob] = await Promise.all([signUp(), signUp()]);
  const created = await ada.send('/tasks', { method: 'POST', body: new URLSearchParams({ title: 'Write' }) });
  expect(created.status).toBe(201);
  const task: any = await created.json();
  const path = created.headers.get('location')!;
  expect(task).toEqual({ id: expect.any(Number), title: 'Write', done: false, attachment: null });

  expect((await bob.ask('GET', path)).status).toBe(404);
  expect((await bob.ask('PATCH', path, { title: 'Mine' })).status).toBe(404);
  expect((await bob.ask('DELETE', path)).status).toBe(404);
  expect((await bob.ask('GET', '/tasks')).body.tasks).toEqual([]);

  expect((await ada.ask('GET', path)).body).toEqual(task);
  expect((await ada.ask('PATCH', path, { done: true })).body).toEqual({ ...task, done: true });
  expect((await ada.ask('PATCH', path, { title: 'Read' })).body).toEqual({ ...task, title: 'Read', done: true });
  expect((await ada.ask('DELETE', path)).status).toBe(204);
  expect((await ada.ask('GET', path)).status).toBe(404);
});

test("bad input is the client's error", async () => {
  const { ask } = await signUp();
  expect((await ask('POST', '/tasks', { title: '' })).body).toMatchObject({ code: 422, issues: [{ path: 'title' }] });
  expect((await ask('POST', '/tasks', { title: 'a\0b' })).status).toBe(422);
  expect((await ask('POST', '/tasks/batch', {})).status).toBe(422);
  expect((await ask('POST', '/tasks/batch', { tasks: [[{ title: 'Nested' }]] })).status).toBe(400);
  expect((await ask('GET', '/tasks?size=101')).status).toBe(400);
  expect((await ask('GET', '/tasks/99999999999')).status).toBe(404);
});

test('tasks come in pages', async () => {
  const { ask } = await signUp();
  const tasks = [...'abcde'].map((title) => ({ title, done: title === 'b' }));
  const { body: added } = await ask('POST', '/tasks/batch', { tasks });
  expect(added).toMatchObject(tasks);
  expect((await ask('GET', '/tasks?page=2&size=2')).body).toEqual({ tasks: added.slice(2, 4), page: 2, total: 5 });
  expect((await ask('GET', '/tasks?page=9')).body).toEqual({ tasks: [], page: 9, total: 5 });
  expect((await ask('GET', '/tasks?done=true')).body).toEqual({ tasks: [added[1]], page: 1, total: 1 });
});

test('a failed batch is rolled back and sends no event, while other writes commit', async () => {
  const user = await signUp();
  const taken = await user.add('Taken');
  const nextEvent = await watch(user);
  const [failed, kept] = await Promise.all([
    user.ask('POST', '/tasks/batch', { tasks: [{ title: 'Lost' }, { title: 'Taken' }] }),
    user.add('Kept'),
  ]);
  const last = await user.add('Last');

  expect(failed.status).toBe(409);
  expect((await user.ask('GET', '/tasks')).body.tasks).toEqual([taken, kept, last]);
  expect([(await nextEvent())?.data, (await nextEvent())?.data]).toEqual([kept, last]);
});

test('a slow client holds up nobody', async () => {
  const user = await signUp();
  const finish = await addSlowly(user, 'Slow');
  expect(await user.add('Quick')).toMatchObject({ title: 'Quick' });
  expect(await finish()).toBe(201);
});

test('an attachment goes up and comes down', async () => {
  const [ada, bob] = await Promise.all([signUp(), signUp()]);
  const { id } = await ada.add('Scan');
  const path = `/tasks/${id}/attachment`;
  expect((await ada.ask('GET', path)).status).toBe(404);
  expect((await ada.ask('PUT', path, {})).status).toBe(422);

  const bytes = randomBytes(1_500_000);
  expect(await (await upload(ada, id, bytes, 'größe (1).html')).json()).toMatchObject({ attachment: 'größe (1).html' });
  expect((await upload(ada, id, Buffer.alloc(5_000_001))).status).toBe(413);
  expect((await upload(bob, id, Buffer.from('mine'))).status).toBe(404);
  expect((await bob.ask('GET', path)).status).toBe(404);

  const response = await ada.send(path);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': "attachment; filename*=UTF-8''gr%C3%B6%C3%9Fe%20%281%29.html",
  });
  expect(bytes.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
});

test('a user sees their own changes live', async () => {
  const [ada, bob] = await Promise.all([signUp(), signUp()]);
  const nextEvent = await watch(ada);
  await bob.add('Private');
  const task = await ada.add('Watched');
  expect(await nextEvent()).toEqual({ event: 'created', data: task });
  await ada.ask('PATCH', `/tasks/${task.id}`, { done: true });
  expect(await nextEvent()).toEqual({ event: 'updated', data: { ...task, done: true } });
  await ada.ask('DELETE', `/tasks/${task.id}`);
  expect(await nextEvent()).toMatchObject({ event: 'deleted', data: { id: task.id } });
});

test('requests are logged, and the docs are served', async () => {
  const { ask, account } = await signUp();
  await ask('GET', '/me');
  await waitForOutput(`"userId":${account.id}}\n`);
  const line = app.stdout.split('\n').find((line) => line.endsWith(`"userId":${account.id}}`));
  expect(JSON.parse(line!)).toMatchObject({ ip: '127.0.0.1', method: 'GET', path: '/me', status: 200 });
  expect(app.stdout).not.toContain(password);

  expect(await (await guest.send('/docs')).text()).toContain('swagger');
  expect((await guest.ask('GET', '/docs/openapi.json')).body.paths).toHaveProperty(['/tasks/{id}']);
});

test.each(['SIGTERM', 'SIGINT'] as const)('%s ends streams, finishes a write, and keeps the data', async (signal) => {
  const user = await signUp();
  const nextEvent = await watch(user);
  const finish = await addSlowly(user, 'Last words');

  app.process.kill(signal);
  expect(await nextEvent()).toBeUndefined();
  expect(await finish()).toBe(201);
  const { status, stdout, stderr } = await app.exited;

  await startApp();
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/The database is closed\n$/);
  expect((await user.ask('GET', '/tasks')).body.tasks).toMatchObject([{ title: 'Last words' }]);
});

test('routemark check finds nothing', async () => {
  const { status, stdout, stderr } = await routemark(EXAMPLE, 'check', 'src/app.ts');
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' });
});

test('the inferred document passes the linter', async () => {
  const { stdout, stderr } = await routemark(EXAMPLE, 'openapi', 'src/app.ts');
  expect(stderr).toBe('');
  const document = JSON.parse(stdout);
  expect(document.paths['/tasks/events'].get.responses[200].content).toHaveProperty(['text/event-stream']);
  expect(await lintOpenApi(document)).toEqual([]);
});
