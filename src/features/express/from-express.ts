import { checkOptions } from '../../engine/errors/option-errors';
import type { MiddlewareFunction } from '../../engine/route/handler';
import type { Rules } from '../../engine/support/option-rules';
import { Lazy } from '../../engine/support/slot';
import { isString } from '../../engine/support/type-guards';
import type { ExpressMiddleware } from './express-objects';

const expressObjectsModule = new Lazy(() => require('./express-objects') as typeof import('./express-objects'));

export interface ExpressOptions {
  /** It runs only under this prefix, which is stripped from `req.url`. */
  readonly mount?: string;
}

const PLAIN_PREFIX = /^\/[^{}[\]*?#]*$/;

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
  const { adaptExpress } = expressObjectsModule.get();
  return adaptExpress(middleware, options.mount ?? '');
}
