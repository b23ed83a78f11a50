import { Lazy } from '../../support/slot';
import type { RequestDispatcher } from '../request-dispatcher';
import type { FetchOptions } from './fetch-exchange';

/**
 * The second argument may also be whatever a server passes there, such as Bun's server or a Worker's environment.
 * If the last one has `waitUntil`, as a Worker's context does, it is given what the request does after its reply.
 */
export type FetchHandler = (request: Request, options?: FetchOptions | object, context?: object) => Promise<Response>;

const transport = new Lazy(() => require('./fetch-exchange') as typeof import('./fetch-exchange'));

export function fetchHandler(dispatcher: RequestDispatcher): FetchHandler {
  return (request, options, context = options) =>
    new Promise((respond) => {
      const { FetchExchange } = transport.get();
      const exchange = new FetchExchange(request, options, respond);
      const host = context as { waitUntil?(work: Promise<void>): void } | undefined;
      if (typeof host?.waitUntil === 'function') {
        host.waitUntil(
          new Promise((done) => {
            exchange.lifetime.onDone = done;
          }),
        );
      }
      dispatcher.dispatch(exchange);
    });
}
