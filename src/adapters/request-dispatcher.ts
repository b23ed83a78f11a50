import type { Exchange } from '../http/exchange';
import type { Outgoing } from '../http/response/outgoing';

/** What an adapter needs of an app. */
export interface RequestDispatcher {
  /** Never throws or rejects. Gives nothing for a request that is to be passed on. */
  dispatch(exchange: Exchange): Outgoing | undefined | Promise<Outgoing | undefined>;
  /** Whether a WebSocket route has the target as it was sent. No middleware runs. */
  takesUpgrade(exchange: Exchange): boolean;
  /** Logs a failure that came too late for a reply. */
  report(error: unknown, exchange: Exchange): void;
}
