import assert from 'node:assert/strict';
import site from '../src/app';
import { createClient } from './api-1';
import { createClient as createClient2 } from './api-2';
import { callEveryRoute } from './serve';

// All but the API answers with HTML.
const NOT_JSON = /^\w+ (?!\/api\/)/;
const TICKETS = '/api/{org}/tickets';
const path = { org: 'acme' };

const readCookies = ({ headers }: Response) =>
  headers
    .getSetCookie()
    .map((cookie) => cookie.split(';')[0])
    .join('; ');

/** Fills in the form, as a browser would. Gives the session's cookie. */
async function signIn(baseUrl: string, name: string) {
  const form = await fetch(`${baseUrl}/en/acme/sign-in`);
  const _csrf = /name="_csrf" value="(.*?)"/.exec(await form.text())![1]!;
  const body = new URLSearchParams({ name, _csrf });
  const headers = { cookie: readCookies(form) };
  return readCookies(await fetch(form.url, { method: 'POST', headers, body, redirect: 'manual' }));
}

async function call(baseUrl: string) {
  const options = { baseUrl, headers: { cookie: await signIn(baseUrl, 'Ada') } };
  const api = createClient(options);
  const api2 = createClient2(options);
  const ticket = { id: 1, org: 'acme', subject: 'The printer is on fire', email: 'ben@example.com' };

  assert.deepEqual((await api.GET(TICKETS, { params: { path } })).data, [ticket]);
  assert.deepEqual((await api2.GET(TICKETS, { params: { path } })).data, { tickets: [ticket], total: 1 });
  const search = (email: string) => api2.GET(TICKETS, { params: { path, query: { where: { email } } } });
  assert.equal((await search('ben@example.com')).data?.total, 1);
  assert.equal((await search('ada@example.com')).data?.total, 0);

  const show = (id: number) => api.GET('/api/{org}/tickets/{id}', { params: { path: { ...path, id } } });
  assert.deepEqual((await show(1)).data, ticket);
  assert.equal((await show(2)).response.status, 404);

  const page = await api.GET('/docs/{path}', { params: { path: { path: 'guide/my pages' } } });
  assert.match(String(page.data), /<li>guide<\/li>\s*<li>my pages<\/li>/);
}

export async function wrongCalls(api: ReturnType<typeof createClient>, api2: ReturnType<typeof createClient2>) {
  // @ts-expect-error the mount's parameter is missing
  await api.GET('/api/{org}/tickets/{id}', { params: { path: { id: 1 } } });
  // @ts-expect-error only version 2 has a query
  await api.GET(TICKETS, { params: { path, query: { limit: 5 } } });
  // @ts-expect-error only version 2 has a total
  console.log((await api.GET(TICKETS, { params: { path } })).data?.total);
  // @ts-expect-error version 2 gives no list
  console.log((await api2.GET(TICKETS, { params: { path } })).data?.length);
  // @ts-expect-error the filter has no subject
  await api2.GET(TICKETS, { params: { path, query: { where: { subject: 'fire' } } } });
  // @ts-expect-error the filter is an object
  await api2.GET(TICKETS, { params: { path, query: { where: 'ben@example.com' } } });
}

void site.then((app) => callEveryRoute(app, call, NOT_JSON));
