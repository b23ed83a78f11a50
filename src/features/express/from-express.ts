import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { foldCase } from '../../engine/pattern/text';
import type { MiddlewareFunction } from '../../engine/route/handler';
import { decodePath, splitTarget } from '../../engine/route/target';
import type { Rules } from '../../engine/support/option-rules';
import { isString } from '../../engine/support/type-guards';
import { enterExpress, loadExpress, type ExpressRequest } from './express-objects';
import type { ConnectMiddleware } from './from-connect';
import { checkMiddlewareArgument, runNodeMiddleware } from './run-middleware';

/** Middleware, a Router or an app of Express, or a list of them as `app.use` takes it. */
export type ExpressMiddleware = ((...args: never[]) => unknown) | readonly ExpressMiddleware[];

export interface ExpressOptions {
  /** It runs only under this prefix, which is stripped from `req.url`. */
  readonly mount?: string;
}

const PLAIN_PREFIX = /^\/[^{}[\]*?#]*$/;
const ERROR_HANDLER_ARITY = 4;
const EXPRESS_RULES: Rules = {
  mount: [
    "a path without parameters, such as '/admin'",
    (value) => isString(value) && PLAIN_PREFIX.test(value) && !value.includes('/:'),
  ],
};

/**
 * Runs anything written for Express, on the request and response of the project's own express.
 * @example app.use(fromExpress(session({ secret })));
 * @example app.use(fromExpress(express.static('public'), { mount: '/assets' }));
 */
export function fromExpress(middleware: ExpressMiddleware, options: ExpressOptions = {}): MiddlewareFunction {
  checkOptions('option of fromExpress', EXPRESS_RULES, options);
  const run = toSingleMiddleware(middleware);
  const prefix = decodePath(options.mount ?? '')
    .split('/')
    .filter(Boolean);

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
