import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { isStatus, Reply } from '../../engine/http/response/reply';
import { hasOwnStatus, isJsonType, streamIfNotJson } from '../../engine/http/response/to-reply';
import type { MakeReply } from '../../engine/http/response/wrapped-value';
import type { Rules } from '../../engine/support/option-rules';
import { andThen, isThenable } from '../../engine/support/promises';
import { isObject, isString } from '../../engine/support/type-guards';

export interface RespondOptions<Status extends number | undefined = number | undefined> {
  readonly status?: Status;
  /** One that is `undefined` is left out. */
  readonly headers?: Headers | Readonly<Record<string, string | number | readonly string[] | undefined>>;
}

interface Parts {
  readonly value: unknown;
  readonly status: number | undefined;
  readonly headers: Headers | undefined;
}

const RULES: Rules = {
  status: ['a status from 200 to 599', isStatus],
  headers: ['an object of headers, or a Headers', isObject],
};

/** Throws where `respond` is called, so that the stack shows the line. Gives the headers. */
export function readOptions(options: RespondOptions): Headers | undefined {
  if (!isObject(options)) throw new RouterError('ERR_OPTION', 'Write respond(value, { status: 201 }).');
  checkOptions('respond() option', RULES, options);
  const given = (options as RespondOptions).headers;
  if (!given) return undefined;
  const headers = new Headers();
  for (const [name, values] of Symbol.iterator in given ? given : Object.entries(given)) {
    for (const value of [values ?? []].flat()) headers.append(name, String(value));
  }
  return headers;
}

export function send(
  responded: Parts,
  makeReply: MakeReply,
  ctx: Context,
  usualStatus?: number,
): Reply | Promise<Reply> {
  const { value, status, headers } = responded;
  const withHead = (reply: Reply, hasStatus: boolean): Reply => {
    if (!hasStatus) reply.status = status ?? reply.status;
    for (const [name, text] of headers ?? []) {
      if (name === 'set-cookie') reply.headers.append(name, text);
      else reply.headers.set(name, text);
    }
    return reply;
  };
  const sendSettled = (settled: unknown): Reply | Promise<Reply> => {
    // The status and the validators of a file decide whether it is sent whole, in part or not at all.
    if (settled instanceof Reply && settled.body === undefined && settled.resolve) {
      return settled.resolve(ctx.exchange, withHead(settled.copy(), false));
    }
    const type = headers?.get('content-type');
    // A declared reply would put the text in the quotes of JSON.
    if (isString(settled) && type && !isJsonType(type)) {
      return withHead(new Reply(usualStatus ?? 200, settled), false);
    }
    const body = streamIfNotJson(settled, type) ?? settled;
    return andThen(makeReply(body, ctx, status ?? usualStatus), (reply) => withHead(reply, !hasOwnStatus(settled)));
  };
  return isThenable(value) ? Promise.resolve(value).then(sendSettled) : sendSettled(value);
}
