import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import buildApp from '../src/app';
import { createClient } from './api';
import { callEveryRoute } from './serve';

// The event stream, and the API docs, which the document leaves out.
const NOT_JSON = /^GET \/(?:tasks\/events$|docs\b)/;

async function call(baseUrl: string) {
  const guest = createClient({ baseUrl });
  const credentials = { email: `${randomUUID()}@example.com`, password: 'correct horse battery' };
  const { data: account } = await guest.POST('/users', { body: credentials });
  const { data: session } = await guest.POST('/sessions', { body: credentials });
  assert.ok(account && session);
  const api = createClient({ baseUrl, headers: { authorization: `Bearer ${session.token}` } });
  assert.deepEqual((await api.GET('/me')).data, { id: account.id, email: credentials.email });

  // `done` has a default, and so have `page` and `size`.
  const { data: task } = await api.POST('/tasks', { body: { title: 'Write' } });
  assert.ok(task);
  assert.equal(task.done, false);
  const batch = await api.POST('/tasks/batch', { body: { tasks: [{ title: 'Read' }, { title: 'Rest', done: true }] } });
  assert.equal(batch.data?.length, 2);
  assert.equal((await api.GET('/tasks')).data?.total, 3);
  const done = await api.GET('/tasks', { params: { query: { done: true, size: 1 } } });
  assert.equal(done.data?.tasks[0]?.title, 'Rest');

  const params = { path: { id: task.id } };
  assert.deepEqual((await api.PATCH('/tasks/{id}', { params, body: { done: true } })).data, { ...task, done: true });
  assert.equal((await api.GET('/tasks/{id}', { params })).data?.attachment, null);

  const bytes = Uint8Array.of(0, 255, 13, 10);
  const attached = await api.PUT('/tasks/{id}/attachment', { params, body: { file: new File([bytes], 'a.bin') } });
  assert.equal(attached.data?.attachment, 'a.bin');
  const download = await api.GET('/tasks/{id}/attachment', { params, parseAs: 'arrayBuffer' });
  assert.deepEqual(download.data, bytes.buffer);

  assert.equal((await api.DELETE('/tasks/{id}', { params })).response.status, 204);
  assert.equal((await api.DELETE('/sessions')).response.status, 204);
  assert.equal((await api.GET('/me')).error?.message, 'Sign in first');
}

export async function wrongCalls(api: ReturnType<typeof createClient>) {
  const params = { path: { id: 1 } };
  // @ts-expect-error the password is missing
  await api.POST('/sessions', { body: { email: 'ada@example.com' } });
  // @ts-expect-error a task has no field "name"
  await api.PATCH('/tasks/{id}', { params, body: { name: 'Write' } });
  // @ts-expect-error a misspelt field beside a right one
  await api.POST('/tasks', { body: { title: 'Write', dnoe: true } });
  // @ts-expect-error each task of a batch needs a title
  await api.POST('/tasks/batch', { body: { tasks: [{ done: true }] } });
  // @ts-expect-error a file is no text
  await api.PUT('/tasks/{id}/attachment', { params, body: { file: 'a.bin' } });
  // @ts-expect-error there is no parameter "limit"
  await api.GET('/tasks', { params: { query: { limit: 5 } } });
  // @ts-expect-error the password is never sent back
  console.log((await api.GET('/me')).data?.password);
  // @ts-expect-error a task may have no attachment
  console.log((await api.GET('/tasks/{id}', { params })).data?.attachment.length);
}

void buildApp().then((app) => callEveryRoute(app, call, NOT_JSON));
