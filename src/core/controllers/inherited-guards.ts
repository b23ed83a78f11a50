import type { Middleware } from '../../engine/route/handler';
import { isMark, MARK } from '../../engine/route/mark';
import { isString } from '../../engine/support/type-guards';

/** A list for each class, the furthest base first. */
export type GuardLevels = readonly (readonly Middleware[])[];

/** A subclass that repeats a guard of its base does not run it twice. */
export function mergeGuards(levels: GuardLevels): Middleware[] {
  const guards: Middleware[] = [];
  for (const level of levels) {
    const added = level.filter((guard) => !guards.some((earlier) => isSameGuard(earlier, guard)));
    guards.push(...added);
  }
  return guards;
}

/** Keeps a repeat that says something new: `Roles('admin')` again, after a class between has said `Roles('staff')`. */
export function mergeDeclared(levels: GuardLevels): Middleware[] {
  const guards: Middleware[] = [];
  for (const level of levels) {
    const inherited = guards.length;
    for (const guard of level) {
      const nearest = guards.findLastIndex((earlier) => mayOverride(earlier, guard));
      const isRepeat = nearest !== -1 && nearest < inherited && isSameGuard(guards[nearest]!, guard);
      if (!isRepeat) guards.push(guard);
    }
  }
  return guards;
}

/** An alias may stand for any route decorator, and so may the middleware of another. */
function mayOverride(earlier: Middleware, guard: Middleware): boolean {
  if (!isMark(earlier)) return isString(earlier);
  const { kind } = earlier[MARK];
  if (!isMark(guard) || guard[MARK].kind === kind) return true;
  return [...kind.middleware, ...guard[MARK].kind.middleware].some((each) => isMark(each) || isString(each));
}

function isSameGuard(a: Middleware, b: Middleware): boolean {
  if (!isMark(a) || !isMark(b)) return a === b;
  const [{ kind, args }, other] = [a[MARK], b[MARK]];
  // Objects that look alike may differ in private fields, so only identity counts.
  return kind === other.kind && args.length === other.args.length && args.every((each, at) => each === other.args[at]);
}
