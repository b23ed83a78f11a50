import { IncomingMessage, ServerResponse } from 'node:http';
import { Stream } from 'node:stream';
import { requireFromProject } from '../running/missing-peer';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { foldCase } from '../../engine/pattern/text';
import type { MiddlewareFunction } from '../../engine/route/handler';
import { decodePath, splitTarget } from '../../engine/route/target';
import type { ConnectMiddleware } from './from-connect';
import { checkMiddlewareArgument, runNodeMiddleware } from './run-middleware';
import { CLIENT_MEMBERS, defineReplaceable, standInPrototypes } from './stand-ins';

/** Middleware, a Router or an app of Express, or a list of them as `app.use` takes it. */
export type ExpressMiddleware = ((...args: never[]) => unknown) | readonly ExpressMiddleware[];

interface ExpressApp {
  readonly request: object;
  readonly response: object;
  get(setting: string): unknown;
  set(setting: string, value: unknown): ExpressApp;
}

interface Express {
  (): ExpressApp;
  Router(options: { mergeParams: boolean }): { use(middleware: readonly unknown[]): ConnectMiddleware };
}

/** What Express keeps on a request. */
type ExpressRequest = IncomingMessage &
  Record<'app' | 'baseUrl' | 'originalUrl' | 'params' | 'query' | 'next' | 'res', unknown>;

const ERROR_HANDLER_ARITY = 4;

let express: Express | undefined;
/** The Express apps whose prototypes and settings are used. There is one for each way of trusting proxies. */
const apps = new Map<unknown, ExpressApp>();

export function adaptExpress(middleware: ExpressMiddleware, mount: string): MiddlewareFunction {
  const run = toSingleMiddleware(middleware);
  const prefix = decodePath(mount).split('/').filter(Boolean);

  const adapted: MiddlewareFunction = (ctx, next) => {
    const mounted = splitAtPrefix(ctx, prefix);
    if (!mounted) return next();
    return runNodeMiddleware(ctx, next, (_bridge, done) => {
      const req = ctx.node.req as ExpressRequest;
      const leaveExpress = enterExpress(ctx);
      const outer = { url: req.url, baseUrl: req.baseUrl, params: req.params, next: req.next };
      const finish = (error?: unknown): void => {
        const url = req.url === mounted.rest ? outer.url : mounted.prefix + req.url;
        Object.assign(req, outer, { url });
        leaveExpress();
        done(error);
      };
      Object.assign(req, {
        url: mounted.rest,
        baseUrl: ctx.exchange.mount + mounted.prefix,
        params: { ...ctx.params },
        next: finish,
      });
      return run(req, ctx.node.res, finish);
    });
  };
  const name = typeof middleware === 'function' ? middleware.name : '';
  return Object.defineProperty(adapted, 'name', { value: name || 'fromExpress' });
}

function toSingleMiddleware(middleware: ExpressMiddleware): ConnectMiddleware {
  const express = loadExpress();
  const list = ([middleware] as unknown[]).flat(Infinity);
  for (const each of list.length > 0 ? list : [undefined]) checkMiddlewareArgument('fromExpress', each);
  if (list.length > 1) return express.Router({ mergeParams: true }).use(list);
  const only = list[0] as ConnectMiddleware;
  if (only.length === ERROR_HANDLER_ARITY) {
    const fix =
      "Use the app's onError option, or list it after the middleware whose errors it takes: fromExpress([router, handler]).";
    throw new RouterError('ERR_MIDDLEWARE', `fromExpress got an error handler alone, which would never run.\n${fix}`);
  }
  return only;
}

/** Compares as routes are compared, so that no spelling of a path reaches a route and not its guard. */
function splitAtPrefix(ctx: Context, prefix: readonly string[]): { prefix: string; rest: string } | undefined {
  const { path, query } = splitTarget(ctx.target);
  const search = query && `?${query}`;
  if (prefix.length === 0) return { prefix: '', rest: path + search };

  const { caseSensitive } = ctx.settings.router.table.options;
  const fold = (text: string): string => (caseSensitive ? text : foldCase(text));
  const decoded = decodePath(path).split('/').slice(1);
  if (!prefix.every((segment, index) => fold(segment) === fold(decoded[index] ?? ''))) return undefined;
  const sent = path.split('/');
  return {
    prefix: sent.slice(0, prefix.length + 1).join('/'),
    rest: `/${sent.slice(prefix.length + 1).join('/')}${search}`,
  };
}

/** The project's own, version 4 or 5. */
function loadExpress(): Express {
  try {
    express ??= require('express') as Express;
  } catch (cause) {
    express = requireFromProject<Express>('express', 'fromExpress', 'ERR_MIDDLEWARE', cause);
  }
  return express;
}

/** Makes the request and response Express's own. Gives the function that undoes what must not outlast the middleware. */
function enterExpress(ctx: Context): () => void {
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
  if (!apps.has(isTrusted)) apps.set(isTrusted, loadExpress()().set('trust proxy', isTrusted ?? false));
  return apps.get(isTrusted)!;
}

/** Express's prototypes lead to those of node:http. What HTTP/2 has given must keep its own methods under them. */
function pinMembers(target: object): void {
  let prototype = Object.getPrototypeOf(target) as object | null;
  while (prototype && prototype !== Stream.prototype && prototype !== Object.prototype) {
    for (const key of standInPrototypes.has(prototype) ? [] : Reflect.ownKeys(prototype)) {
      if (key !== 'constructor' && !Object.hasOwn(target, key)) {
        Object.defineProperty(target, key, Object.getOwnPropertyDescriptor(prototype, key)!);
      }
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
}
