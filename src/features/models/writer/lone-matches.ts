import { warnProcess } from '../../../engine/errors/warnings';
import { findClassName } from '../../../engine/support/classes';
import { isField, tryRead, type Original } from './originals';
import { findClass } from './view';

/**
 * A value that equals an excluded one is left out, though it may do so by chance: book 2 may belong to member 2. Where
 * nothing else in its object points to that original, the user has to be told.
 */
export function warnOfLoneMatch(data: Record<string, unknown>, { source, view }: Original, isPassedOn: boolean): void {
  const equalKeys = Object.keys(data).filter((key) => data[key] !== undefined && data[key] === tryRead(source, key));
  const [key] = equalKeys;
  const type = findClass(source) ?? view.models[0]?.type;
  if (key === undefined || !type || !equalKeys.every((each) => view.hides(each))) return;
  // The store behind a getter holds its value by design.
  if (isPassedOn && !isField(source, key)) return;
  // Other keys may come from clients, and each would be a new warning.
  const label = findClassName(type) + (view.properties.has(key) ? `.${key}` : '');
  warnProcess({
    code: 'WARN_DROPPED_FIELD',
    problem: `A toJSON or a schema has made a value that equals the excluded ${label} under the same key, so it is left out`,
    places: [{ label }],
    fix: 'If it is other data, give it another key or put in the instance that has it. Otherwise remove it.',
  });
}
