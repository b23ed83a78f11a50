import { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Stream } from 'node:stream';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { splitTarget } from '../../engine/route/target';
import type { ConnectMiddleware } from './from-connect';
import { CLIENT_MEMBERS, defineReplaceable, isStandInPrototype } from './stand-ins';

interface ExpressApp {
  readonly request: object;
  readonly response: object;
  get(setting: string): unknown;
  set(setting: string, value: unknown): unknown;
}

export interface Express {
  (): ExpressApp;
  Router(options: { mergeParams: boolean }): { use(middleware: readonly unknown[]): ConnectMiddleware };
}

/** What Express keeps on a request. */
export type ExpressRequest = IncomingMessage &
  Record<'app' | 'baseUrl' | 'originalUrl' | 'params' | 'query' | 'next' | 'res', unknown>;

let express: Express | undefined;
/** An Express app lends its prototypes and settings. There is one for each way of trusting proxies. */
const apps = new Map<unknown, ExpressApp>();

/** The project's own, version 4 or 5. */
export function loadExpress(): Express {
  try {
    express ??= require('express') as Express;
  } catch (cause) {
    try {
      express = createRequire(join(process.cwd(), 'index.js'))('express') as Express;
    } catch {
      throw new RouterError('ERR_MIDDLEWARE', 'fromExpress needs express.\nRun: npm install express', { cause });
    }
  }
  return express;
}

/** Makes the request and response Express's own. Gives the function that undoes what must not outlast the middleware. */
export function enterExpress(ctx: Context): () => void {
  const req = ctx.node.req as ExpressRequest;
  const res = ctx.node.res as ServerResponse & { locals?: object };
  if (!req.app) adopt(req, res, ctx);
  const prototypes = [req, res].map((each) => Object.getPrototypeOf(each) as object);
  // An Express app around ours gets its own view of the client back.
  const borrowed = Object.entries(CLIENT_MEMBERS).filter(([name]) => !Object.hasOwn(req, name));
  for (const [name, read] of borrowed) defineReplaceable(req, name, () => read(ctx));

  return () => {
    // A whole Express app leaves its own behind.
    Object.setPrototypeOf(req, prototypes[0]!);
    Object.setPrototypeOf(res, prototypes[1]!);
    for (const [name] of borrowed) Reflect.deleteProperty(req, name);
  };
}

function adopt(req: ExpressRequest, res: ServerResponse & { locals?: object }, ctx: Context): void {
  const app = findApp(ctx.settings.isTrusted);
  if (!(req instanceof IncomingMessage)) pinMembers(req);
  if (!(res instanceof ServerResponse)) pinMembers(res);
  Object.setPrototypeOf(req, app.request);
  Object.setPrototypeOf(res, app.response);
  for (const [name, read] of Object.entries(CLIENT_MEMBERS)) defineReplaceable(req, name, () => read(ctx));
  req.res = res;
  req.originalUrl ??= ctx.exchange.mount + ctx.exchange.target;
  res.locals ??= Object.create(null) as object;
  // Express 5 has a getter for it.
  if (!('query' in app.request)) {
    req.query ??= (app.get('query parser fn') as (text: string) => unknown)(splitTarget(ctx.target).query);
  }
}

function findApp(isTrusted: unknown): ExpressApp {
  let app = apps.get(isTrusted);
  if (!app) {
    app = loadExpress()();
    app.set('trust proxy', isTrusted ?? false);
    apps.set(isTrusted, app);
  }
  return app;
}

/** Express's prototypes lead to those of node:http. What HTTP/2 has given must keep its own methods under them. */
function pinMembers(target: object): void {
  let prototype = Object.getPrototypeOf(target) as object | null;
  while (prototype && prototype !== Stream.prototype && prototype !== Object.prototype) {
    for (const key of isStandInPrototype(prototype) ? [] : Reflect.ownKeys(prototype)) {
      if (key !== 'constructor' && !Object.hasOwn(target, key)) {
        Object.defineProperty(target, key, Object.getOwnPropertyDescriptor(prototype, key)!);
      }
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
}
