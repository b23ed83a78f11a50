import { Readable } from 'node:stream';
import { types } from 'node:util';
import { RouterError } from '../../errors/router-error';
import { andThen } from '../../support/promises';
import { Slot } from '../../support/slot';
import { isObject } from '../../support/type-guards';
import type { Context } from '../context';
import type { Exchange } from '../exchange';
import { Html } from './html';
import { json, Reply, type ReplyStream } from './reply';
import { closeAtEnd, isStream } from './stream';
import { WrappedValue } from './wrapped-value';

type Render = (value: object, ctx: Context) => unknown;

/** What makes a reply of a fetch Response. */
export const responses = new Slot<{ fromResponse(response: Response): Reply }>();

/** The reply for what a handler, middleware or `onError` returned. The app's `render` may replace an object's JSON. */
export function toRenderedReply(value: unknown, ctx: Context, status?: number): Reply | Promise<Reply> {
  if (value instanceof WrappedValue) return value.unwrap(toRenderedReply, ctx, status);
  return toReplyWithStatus(value, ctx, status, ctx.settings.render);
}

function toReplyWithStatus(value: unknown, ctx: Context, status?: number, render?: Render): Reply | Promise<Reply> {
  const mayRender = render && typeof value === 'object' && value !== null;
  const made = toNonJsonReply(value, ctx.exchange) ?? (mayRender ? renderObject(value, render, ctx) : json(value));
  if (status === undefined || hasOwnStatus(value) || ctx.exchange.bridge?.isAnswering(value)) return made;
  return andThen(made, (reply) => {
    // A status that `render` has chosen stays.
    if (reply.status === 200 || value === undefined) reply.status = status;
    return reply;
  });
}

function renderObject(value: object, render: Render, ctx: Context): Reply | Promise<Reply> {
  return andThen(render(value, ctx), (rendered) => {
    if (rendered === undefined) return json(value);
    // `isView(value) && ...` would otherwise replace all of the app's JSON with `false`.
    if (rendered === null || typeof rendered === 'boolean') {
      const fix = 'Return what is to be sent, or undefined to send the value as JSON.';
      throw new RouterError('ERR_REPLY', `The app option "render" returned ${rendered}. ${fix}`);
    }
    return rendered instanceof WrappedValue ? rendered.unwrap(toReplyWithStatus, ctx) : toReply(rendered, ctx.exchange);
  });
}

/** The reply for a value as it is. Only a file, or an answer through `res`, makes it a promise. */
export function toReply(value: unknown, exchange: Exchange): Reply | Promise<Reply> {
  return toNonJsonReply(value, exchange) ?? json(value);
}

/** Nothing for a value that is to be sent as JSON. */
export function toNonJsonReply(value: unknown, exchange: Exchange): Reply | Promise<Reply> | undefined {
  if (typeof value === 'string') return new Reply(200, value);
  if (exchange.bridge?.isAnswering(value)) return exchange.bridge.waitForAnswer().then((status) => new Reply(status));
  if (value === undefined) return new Reply(204);
  if (typeof value !== 'object' || value === null) return undefined;
  const reply = fromObject(streamIfNotJson(value, exchange.addedHeaders?.get('content-type')?.values[0]) ?? value);
  if (!reply) return undefined;
  if (reply.body === undefined && value instanceof Reply && value.resolve) return value.resolve(exchange);
  if (isStream(reply.body)) closeAtEnd(reply.body, exchange);
  return reply;
}

/** A generator is a list in JSON. Under any other content type it gives the chunks of the body. */
export function streamIfNotJson(value: unknown, type: string | null | undefined): Readable | undefined {
  if (!type || !isObject(value) || !('next' in value && Symbol.iterator in value)) return undefined;
  return isJsonType(type) ? undefined : Readable.from(value as Iterable<unknown>);
}

export function isJsonType(type: string): boolean {
  return /[/+]json\s*(?:;|$)/i.test(type);
}

/** True for a Reply or a fetch Response. */
export function hasOwnStatus(value: unknown): boolean {
  return value instanceof Reply || (isObject(value) && Reflect.get(value, Symbol.toStringTag) === 'Response');
}

function fromObject(value: object): Reply | undefined {
  if (isStream(value)) return new Reply(200, value);
  if (value.constructor === Object || Array.isArray(value)) return undefined;
  // That of another installed copy becomes one of ours.
  if (value instanceof Reply) return Reply.prototype.copy.call(value);
  if (value instanceof Error || types.isNativeError(value)) throw value;
  if (value instanceof Html) return new Reply(200, value);
  if (ArrayBuffer.isView(value)) {
    return new Reply(200, new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  }
  // Tags, not `instanceof`: reading the global Response loads all of fetch, and other realms have their own.
  switch ((value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag]) {
    case 'ArrayBuffer':
      return new Reply(200, new Uint8Array(value as ArrayBuffer));
    case 'Blob':
    case 'File':
      return fromBlob(value as Blob);
    case 'Response':
      return responses.get().fromResponse(value as Response);
    default:
      return undefined;
  }
}

function fromBlob(blob: Blob): Reply {
  const headers = { 'content-length': String(blob.size), ...(blob.type && { 'content-type': blob.type }) };
  return new Reply(200, blob.stream() as ReplyStream, headers);
}
