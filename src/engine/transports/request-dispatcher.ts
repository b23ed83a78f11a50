import type { Exchange } from '../http/exchange';
import type { Outgoing } from '../http/response/outgoing';

/** An Exchange as its adapter hands it to the app. */
export interface AnswerableExchange extends Exchange {
  /** Called once. Without a reply, the request is passed on. Never throws. */
  send(outgoing: Outgoing | undefined): void;
}

/** What an adapter needs of an app. */
export interface RequestDispatcher {
  /** Never throws. It ends in a call of `send`, at once or later. */
  dispatch(exchange: AnswerableExchange): void;
  /** Whether a WebSocket route has the target as it was sent. No middleware runs. */
  takesUpgrade(exchange: Exchange): boolean;
}
