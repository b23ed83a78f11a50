import type { Exchange } from '../http/exchange';
import type { Outgoing } from '../http/response/outgoing';

/** What an adapter needs of an app. */
export interface RequestDispatcher {
  /** Never throws or rejects. Gives nothing for a request that is to be passed on. */
  dispatch(exchange: Exchange): Outgoing | undefined | Promise<Outgoing | undefined>;
  /** Logs a failure that came too late for a reply. */
  report(error: unknown, exchange: Exchange): void;
}
