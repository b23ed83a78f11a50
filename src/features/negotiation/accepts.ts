import type { Context } from '../../engine/http/context';
import { Lazy } from '../../engine/support/slot';

const negotiation = new Lazy(() => require('./negotiate') as typeof import('./negotiate'));

/**
 * The media type that the client likes best, or the first if it does not mind. It throws a 406 if it takes none.
 * @example if (accepts(ctx, 'application/json', 'text/csv') === 'text/csv') return toCsv(rows);
 */
export function accepts<Type extends string>(ctx: Context, ...types: readonly Type[]): Type {
  return negotiation.get().negotiate(ctx, types) as Type;
}
