import { RouterError } from '../../errors/router-error';

/** An element of React, Preact or Hono. Each marks it with a value that JSON cannot hold, so no client's data passes for one. */
export function isJsxElement(value: object): boolean {
  if (!('props' in value)) return false;
  const { $$typeof, constructor } = value as { $$typeof?: unknown; constructor?: unknown };
  if (typeof $$typeof === 'symbol') return true;
  if (typeof Reflect.get(value, 'toStringToBuffer') === 'function') return true;
  const hasPreactMark = constructor === undefined || typeof constructor === 'symbol';
  return hasPreactMark && Object.hasOwn(value, 'constructor') && '__v' in value;
}

/** As JSON, an element would show all its props, and those are often whole rows. */
export function refuseJsxElement(value: object): void {
  if (!isJsxElement(value)) return;
  throw new RouterError(
    'ERR_REPLY',
    'The reply holds a JSX element that nothing has rendered. Have the app option "render" turn it into HTML, ' +
      'and return the element itself: not inside data or a Reply, and not under @Returns.',
  );
}
