import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { isString } from '../../engine/support/type-guards';

const Negotiator = require('negotiator') as typeof import('negotiator');

const UTF_8 = /;\s*charset="?utf-8"?/gi;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(?:;|$)/;

export function negotiate(ctx: Context, types: readonly string[]): string {
  // Otherwise every client would get a 406 for the app's mistake.
  if (types.length === 0 || !types.every((type) => isString(type) && MEDIA_TYPE.test(type))) {
    const usage = "accepts takes whole media types, as in accepts(ctx, 'application/json', 'text/csv')";
    throw new RouterError('ERR_OPTION', `${usage}, but got ${JSON.stringify(types)}.`);
  }
  ctx.appendHeader('vary', 'Accept');
  const choose = (accept: string | undefined): string | undefined =>
    new Negotiator({ headers: { accept } }).mediaType([...types]);
  const sent = ctx.header('accept');
  // Text goes out in UTF-8, though the types that an app lists seldom say so.
  const best = choose(sent) ?? choose(sent?.replace(UTF_8, ''));
  if (best === undefined) throw new HttpError(406, `The Accept header takes none of: ${types.join(', ')}.`);
  return best;
}
