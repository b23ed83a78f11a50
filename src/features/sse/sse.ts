import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { Reply } from '../../engine/http/response/reply';
import { FLAG, type Rules } from '../../engine/support/option-rules';
import { LONGEST_TIMER_MS } from '../../engine/support/promises';
import { Lazy } from '../../engine/support/slot';
import type { ServerSentEvent } from './event-stream';

export interface SseOptions {
  /** Milliseconds of silence after which a comment goes out, so that proxies keep the connection. 15,000 by default; 0 for none. */
  readonly heartbeat?: number;
  /** Lets the stream finish when the server closes, as any other reply may. */
  readonly drain?: boolean;
}

const eventStreams = new Lazy(() => require('./event-stream') as typeof import('./event-stream'));

const HEARTBEAT_MS = 15_000;
const SSE_RULES: Rules = {
  heartbeat: [
    'a number of milliseconds',
    (value) => typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER_MS,
  ],
  drain: FLAG,
};
const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache',
  // nginx would hold events back until its buffer is full.
  'x-accel-buffering': 'no',
};

/**
 * A stream of server-sent events. It ends cleanly when the server starts to close, and the client then reconnects.
 * @example return sse(async function* () { yield { event: 'price', data: { cents: 120 } }; }());
 */
export function sse(
  events: AsyncIterable<ServerSentEvent> | Iterable<ServerSentEvent>,
  options: SseOptions = {},
): Reply {
  checkOptions('option of sse', SSE_RULES, options);
  if (typeof events !== 'object' || events === null || !(Symbol.asyncIterator in events || Symbol.iterator in events)) {
    throw new RouterError(
      'ERR_REPLY',
      'sse takes an async iterable of events. If you have a generator function, call it.',
    );
  }
  const { heartbeat = HEARTBEAT_MS, drain = false } = options;
  const { EventStream } = eventStreams.get();
  return new Reply(200, new EventStream(events, heartbeat, drain), HEADERS);
}
