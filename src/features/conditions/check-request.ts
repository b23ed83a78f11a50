import { types } from 'node:util';
import { HttpError } from '../../engine/errors/http-errors';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Context } from '../../engine/http/context';
import { EarlyReply } from '../../engine/http/response/early-reply';
import { Reply } from '../../engine/http/response/reply';
import { FLAG, type Rules } from '../../engine/support/option-rules';
import { isString } from '../../engine/support/type-guards';
import { findFailedCondition, isRead, listTags, parseHttpDate, toError, type Validators } from './evaluate';

export interface PreconditionOptions {
  /** The version of the resource, quoted if it is bare. Without it and `lastModified`, the resource does not exist. */
  readonly etag?: string | number | bigint | null;
  readonly lastModified?: Date | null;
  /** A request that changes the resource without a condition is a 428. */
  readonly required?: boolean;
}

/** They neither select nor change a representation (RFC 9110, 13.2.1). */
const UNCONDITIONAL_METHODS = ['CONNECT', 'OPTIONS', 'TRACE'];
const ENTITY_TAG = /^(?:W\/)?"[!#-~]*"$/;
const RULES: Rules = {
  etag: [
    'a string or a number',
    (value) => value === null || isString(value) || typeof value === 'bigint' || Number.isFinite(value),
  ],
  lastModified: ['a valid Date', (value) => value === null || (types.isDate(value) && !Number.isNaN(value.getTime()))],
  required: FLAG,
};

export function checkRequest(ctx: Context, options: PreconditionOptions): void {
  checkOptions('precondition() option', RULES, options);
  const { method } = ctx;
  if (UNCONDITIONAL_METHODS.includes(method)) return;
  const validators = toValidators(options);
  const failed = findFailedCondition(ctx, method, validators);
  if (failed?.status === 412) throw toError(failed);
  if (isRead(method)) {
    if (validators.etag) ctx.setHeader('etag', validators.etag);
    if (validators.lastModified) ctx.setHeader('last-modified', validators.lastModified);
    if (failed) throw new EarlyReply(new Reply(304));
  } else if (options.required && !hasCondition(ctx, validators)) {
    throw new HttpError(428, `This request needs a condition. Send ${nameNeededHeader(validators)}.`);
  }
}

function toValidators({ etag = null, lastModified }: PreconditionOptions): Validators {
  return {
    etag: etag === null ? undefined : toEntityTag(String(etag)),
    // HTTP forbids a date in the future.
    lastModified: lastModified ? new Date(Math.min(lastModified.getTime(), Date.now())).toUTCString() : undefined,
  };
}

/** What a tag cannot hold, such as the space in a timestamp, is percent-encoded. */
function toEntityTag(text: string): string {
  return ENTITY_TAG.test(text) ? text : `"${text.replace(/[^!#$&-~]+/g, encodeURIComponent)}"`;
}

/** A header that is malformed or has to be ignored protects nothing, so it does not count. */
function hasCondition(ctx: Context, { lastModified }: Validators): boolean {
  const ifNoneMatch = ctx.header('if-none-match');
  if (ctx.header('if-match') !== undefined || ifNoneMatch === '*' || listTags(ifNoneMatch).length > 0) return true;
  return lastModified !== undefined && !Number.isNaN(parseHttpDate(ctx.header('if-unmodified-since')));
}

function nameNeededHeader({ etag, lastModified }: Validators): string {
  if (etag) return 'If-Match with the ETag that you have read';
  return lastModified ? 'If-Unmodified-Since with the Last-Modified that you have read' : 'If-None-Match: *';
}
