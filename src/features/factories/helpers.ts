import { instanceCachingFactory, instancePerContainerCachingFactory, predicateAwareClassFactory } from 'tsyringe';
import type { Factory } from '../../engine/services/tsyringe';
import { ignore } from '../../engine/support/promises';

/** Which of tsyringe's helpers has made a factory. */
export type Helper = 'instanceCaching' | 'perContainer' | 'predicateAware';

// Every factory of one helper has the same text. The samples come from the same copy, so a minifier changes both alike.
const HELPERS = new Map<string, Helper>([
  [String(instanceCachingFactory(ignore)), 'instanceCaching'],
  [String(instancePerContainerCachingFactory(ignore)), 'perContainer'],
  [String(predicateAwareClassFactory(() => true, Object, Object)), 'predicateAware'],
]);

const found = new WeakMap<Factory, Helper | undefined>();

/** Nothing for a factory of the user's own. */
export function findHelper(factory: Factory | undefined): Helper | undefined {
  if (!factory) return undefined;
  if (!found.has(factory)) found.set(factory, HELPERS.get(Function.prototype.toString.call(factory)));
  return found.get(factory);
}
