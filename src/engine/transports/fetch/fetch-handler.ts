import type { RequestDispatcher } from '../request-dispatcher';
import { FetchExchange, type FetchOptions } from './fetch-exchange';

/** The second argument may also be whatever a server passes there, such as Bun's server or Hono's environment. */
export type FetchHandler = (request: Request, options?: FetchOptions | object) => Promise<Response>;

export function fetchHandler(dispatcher: RequestDispatcher): FetchHandler {
  return (request, options) =>
    new Promise((respond) => dispatcher.dispatch(new FetchExchange(request, options, respond)));
}
