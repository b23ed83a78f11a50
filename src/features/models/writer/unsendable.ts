import { types } from 'node:util';
import { isThenable } from '../../../engine/support/promises';

const OPAQUE_TAGS: readonly unknown[] = ['WeakMap', 'WeakSet', 'ArrayBuffer', 'Blob', 'File', 'Response'];

/** What a value is, and what to do, if JSON would show it as `{}` or as its internals. */
export function explainUnsendable(value: object): string | undefined {
  if (isThenable(value)) return 'a promise. Await it first';
  if (typeof (value as { subscribe?: unknown }).subscribe === 'function' && isObservable(value)) {
    return "an Observable. Await its value, as with rxjs's firstValueFrom";
  }
  if (Symbol.asyncIterator in value) return 'a stream. Return it alone, or collect it first';
  const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  return OPAQUE_TAGS.includes(tag) ? `a ${tag}, which JSON cannot hold` : undefined;
}

function isObservable(value: object): boolean {
  const { observable = '@@observable' } = Symbol as { observable?: symbol };
  return observable in value || '@@observable' in value;
}

/** A Set, an iterator, or something such as URLSearchParams that shows nothing but through iterating. */
export function isListLike(value: object): value is Iterable<unknown> {
  if (!(Symbol.iterator in value) || ArrayBuffer.isView(value) || types.isMap(value)) return false;
  return (
    types.isSet(value) ||
    typeof (value as Partial<Iterator<unknown>>).next === 'function' ||
    Object.keys(value).length === 0
  );
}
