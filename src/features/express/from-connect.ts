import type { IncomingMessage, ServerResponse } from 'node:http';
import { warnOfCall } from '../../engine/errors/call-warning';
import type { MiddlewareFunction } from '../../engine/route/handler';
import { Lazy } from '../../engine/support/slot';

const runMiddlewareModule = new Lazy(() => require('./run-middleware') as typeof import('./run-middleware'));
const standInsModule = new Lazy(() => require('./stand-ins') as typeof import('./stand-ins'));

// A method, so that middleware typed for Express's narrower request and response fits.
interface ConnectSignature {
  connect(req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void): unknown;
}

export type ConnectMiddleware = ConnectSignature['connect'];

/**
 * Adapts middleware that needs only node's request and response, as cors, helmet and compression do.
 * For anything written for Express, there is `fromExpress`.
 * @example app.use(fromConnect(helmet()));
 */
export function fromConnect(middleware: ConnectMiddleware): MiddlewareFunction;
export function fromConnect(middleware: ConnectMiddleware, second?: unknown): MiddlewareFunction {
  if (typeof second === 'function') {
    warnOfCall('fromConnect takes one middleware. The second one will not run', 'Call fromConnect for each.');
  }
  const { checkMiddlewareArgument, runNodeMiddleware } = runMiddlewareModule.get();
  const { addStandIns } = standInsModule.get();
  checkMiddlewareArgument('fromConnect', middleware);
  const adapted: MiddlewareFunction = (ctx, next) =>
    runNodeMiddleware(ctx, next, (bridge, done) => {
      const { req, res } = bridge;
      addStandIns(bridge, ctx, done);
      try {
        return middleware(req, res, done);
      } catch (error) {
        throw error instanceof TypeError ? suggestFromExpress(error) : error;
      }
    });
  return Object.defineProperty(adapted, 'name', { value: middleware.name || 'fromConnect' });
}

function suggestFromExpress(cause: TypeError): TypeError {
  return new TypeError(`${cause.message}. If this middleware is written for Express, wrap it in fromExpress.`, {
    cause,
  });
}
