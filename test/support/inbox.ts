import { Body, Post, Query, Route } from 'routemark';
import { withJson, type Init } from './client';
import { recordedApp } from './serve';

/** An app whose one route takes a body or a query of this type, and what a request to it comes to. */
export async function inbox(type: any, options: object = {}, decorator: any = Body, appOptions = {}) {
  let received: any;
  class Inbox {
    take(value: unknown) {
      received = value;
    }
  }
  decorator(type, options)(Inbox.prototype, 'take', 0);
  (decorator === Query ? Route('/', { method: 'GET' }) : Post('/'))(Inbox.prototype, 'take', {
    value: Inbox.prototype.take,
  });
  const { app, logs } = await recordedApp({ controllers: Inbox, ...appOptions });

  async function request(path: string, init: RequestInit) {
    received = undefined;
    const response = await app.fetch(new Request(`http://localhost${path}`, init));
    const error: any = response.ok ? {} : await response.json();
    const paths = error.issues?.map((issue: { path: string }) => issue.path);
    return { status: response.status, value: received, message: error.message, issues: error.issues, paths };
  }
  return {
    app,
    logs,
    json: (json: unknown) => request('/', withJson({ json } as Init)),
    form: (body: string | FormData) =>
      request('/', { method: 'POST', body: typeof body === 'string' ? new URLSearchParams(body) : body }),
    query: (query: string) => request(`/?${query}`, {}),
  };
}
