import { Lazy } from '../../support/slot';
import type { RequestDispatcher } from '../request-dispatcher';
import type { FetchOptions } from './fetch-exchange';

/** The second argument may also be whatever a server passes there, such as Bun's server or Hono's environment. */
export type FetchHandler = (request: Request, options?: FetchOptions | object) => Promise<Response>;

const transport = new Lazy(() => require('./fetch-exchange') as typeof import('./fetch-exchange'));

export function fetchHandler(dispatcher: RequestDispatcher): FetchHandler {
  return (request, options) =>
    new Promise((respond) => {
      const { FetchExchange } = transport.get();
      dispatcher.dispatch(new FetchExchange(request, options, respond));
    });
}
