import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import type { Reply } from '../../engine/http/response/reply';
import { WrappedValue, type MakeReply } from '../../engine/http/response/wrapped-value';
import { Lazy } from '../../engine/support/slot';
import type { RespondOptions } from './send';

const sending = new Lazy(() => require('./send') as typeof import('./send'));

/** What `respond` gives. `Status` is `undefined` if it leaves the status to the route. */
export class Responded<Value = unknown, Status extends number | undefined = number | undefined> extends WrappedValue {
  readonly value: Value;
  readonly status: Status;
  readonly headers: Headers | undefined;

  /** @internal */
  constructor(value: Value, status: Status, headers: Headers | undefined) {
    super();
    this.value = value;
    this.status = status;
    this.headers = headers;
  }

  /** @internal */
  unwrap(makeReply: MakeReply, ctx: Context, usualStatus?: number): Reply | Promise<Reply> {
    return sending.get().send(this, makeReply, ctx, usualStatus);
  }

  /** @internal As data, it would show its value unfiltered. */
  toJSON(): never {
    throw new RouterError('ERR_REPLY', 'Return what respond() gives as it is: not inside data or a Reply.');
  }
}

/**
 * Sends a value as if it had been returned, through `@Returns` and `render`, with this status and these headers.
 * @example return respond(invoice, { status: isNew ? 201 : 200, headers: { location } });
 */
export function respond<Value, Status extends number | undefined = undefined>(
  value: Value,
  options: RespondOptions<Status> = {},
): Responded<Value, Status> {
  const headers = sending.get().readOptions(options);
  return new Responded(value, options.status as Status, headers);
}
