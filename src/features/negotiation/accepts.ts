import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { Lazy } from '../../engine/support/slot';
import { isString } from '../../engine/support/type-guards';

const negotiator = new Lazy(() => require('negotiator') as typeof import('negotiator'));

const UTF_8 = /;\s*charset="?utf-8"?/gi;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(?:;|$)/;

/**
 * The media type that the client likes best, or the first if it does not mind. It throws a 406 if it takes none.
 * @example if (accepts(ctx, 'application/json', 'text/csv') === 'text/csv') return toCsv(rows);
 */
export function accepts<Type extends string>(ctx: Context, ...types: readonly Type[]): Type {
  // Otherwise every client would get a 406 for the app's mistake.
  if (types.length === 0 || !types.every((type) => isString(type) && MEDIA_TYPE.test(type))) {
    const usage = "accepts takes whole media types, as in accepts(ctx, 'application/json', 'text/csv')";
    throw new RouterError('ERR_OPTION', `${usage}, but got ${JSON.stringify(types)}.`);
  }
  ctx.appendHeader('vary', 'Accept');
  const Negotiator = negotiator.get();
  const choose = (accept: string | undefined): string | undefined =>
    new Negotiator({ headers: { accept } }).mediaType([...types]);
  const sent = ctx.header('accept');
  // Text goes out in UTF-8, though the types that an app lists seldom say so.
  const best = choose(sent) ?? choose(sent?.replace(UTF_8, ''));
  if (best === undefined) throw new HttpError(406, `The Accept header takes none of: ${types.join(', ')}.`);
  return best as Type;
}
