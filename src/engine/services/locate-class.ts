import { allMetadata } from '../declarations/metadata';
import type { Place } from '../errors/faults';
import { findClassName, type Class } from '../support/classes';
import type { Source } from '../support/source';

/** A class has no position of its own, so that of its first decorator stands for it. */
export function locateClass(type: Class, fallback?: Source): Place {
  const declarations = allMetadata(type)
    .reverse()
    .flatMap(({ group, properties, params, methods }) => [
      group,
      ...properties.values(),
      ...params.values(),
      [...methods.values()][0]?.routes[0],
    ]);
  return { label: findClassName(type), source: declarations.find(Boolean)?.source() ?? fallback };
}
