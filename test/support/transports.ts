import express from 'express';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { App, AppOptions } from 'routemark';
import { send, toAnswer, withJson, type Answer, type Init } from './client';
import { atEnd, listen, recordedApp } from './serve';

type Ask = (path: string, init?: Init) => Promise<Answer>;

export interface Transport {
  name: string;
  /** The path under which the app is mounted. */
  mount: string;
  open(app: App): Promise<Ask>;
}

export async function portOf(
  server: Pick<Server, 'listen' | 'close'> & { closeAllConnections?(): void },
): Promise<number> {
  const listening = server.listen(0, '127.0.0.1');
  await once(listening, 'listening');
  atEnd(() => (server.close(), server.closeAllConnections?.()));
  return (listening.address() as AddressInfo).port;
}

export const TRANSPORTS: Transport[] = [
  { name: 'node:http', mount: '', open: async (app) => (await listen(app)).ask },
  {
    name: 'fetch',
    mount: '',
    open:
      async (app) =>
      async (path, init = {}) => {
        const request = withJson(init);
        const response = await app.fetch(new Request(`http://${request.headers?.host ?? 'localhost'}${path}`, request));
        const cookies = response.headers.getSetCookie();
        const headers = {
          ...Object.fromEntries(response.headers),
          ...(cookies.length > 0 && { 'set-cookie': cookies }),
        };
        return toAnswer(response.status, headers, Buffer.from(await response.arrayBuffer()));
      },
  },
  {
    name: 'Express',
    mount: '/sub',
    open: async (app) => {
      const port = await portOf(require('node:http').createServer(express().use('/sub', app.handler)));
      return (path, init) => send(port, `/sub${path}`, init);
    },
  },
];

export async function open(transport: Transport, options: AppOptions, setUp?: (app: App) => unknown) {
  const { app, logs } = await recordedApp(options, setUp);
  const ask = await transport.open(app);
  return { app, logs, ask, json: async (path: string, init?: Init) => (await ask(path, init)).json };
}
