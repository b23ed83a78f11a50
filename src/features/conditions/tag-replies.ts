import { hash } from 'node:crypto';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import type { Reply } from '../../engine/http/response/reply';
import type { MiddlewareFunction } from '../../engine/route/handler';
import { checkReply, isConditional, isRead, makeNotModified, toError } from './evaluate';

export function createMiddleware(options: unknown): MiddlewareFunction {
  if (options !== undefined) throw new RouterError('ERR_OPTION', 'etag takes no arguments. Write: app.use(etag())');
  const etag: MiddlewareFunction = (ctx, next) =>
    isRead(ctx.method) ? next().then((reply) => tagReply(reply, ctx)) : next();
  return Object.assign(etag, { openapi: { responses: { 304: { description: 'Not Modified' } } } });
}

function tagReply(reply: Reply, ctx: Context): Reply {
  if (reply.status !== 200) return reply;
  // A Headers object costs about as much as the hash, so none is made for the tag alone.
  const headers = reply.madeHeaders || reply.addedHeaders?.has('etag') ? reply.headers : undefined;
  if (!reply.tag && !headers?.has('etag')) {
    const { body } = reply;
    if (typeof body !== 'string' && !ArrayBuffer.isView(body)) return reply;
    // Weak, as it is to hold for the body in any encoding. It guards no secret, so the quickest hash will do.
    const tag = `W/"${hash('sha1', body, 'base64url')}"`;
    if (headers) headers.set('etag', tag);
    else reply.tag = tag;
  }
  const failed = isConditional(ctx) ? checkReply(ctx, reply.headers) : undefined;
  if (failed?.status === 412) throw toError(failed);
  if (failed) makeNotModified(reply);
  return reply;
}
