import type { HandlerTarget } from '../../core/controllers/handler-target';
import type { Place } from '../../engine/errors/faults';
import type { Warn, Warning } from '../../engine/errors/warnings';
import type { RouteRecord } from '../../engine/route/route-record';
import { locateClass } from '../../engine/services/locate-class';
import { findClassName, type Class } from '../../engine/support/classes';
import { describeLeftover, listForeignDecorators, listForeignRoutes, type Leftover } from './foreign-decorators';
import { warnOfNestInject } from './nest-services';

const MAX_PLACES = 10;

/** Gathers what a move from another framework has left behind, so that many uses of a decorator give one warning. */
export class Leftovers {
  readonly #uses = new Map<string, { leftover: Leftover; isOnClass: boolean; places: Place[] }>();
  readonly #checkedMethods = new WeakMap<Class, Set<string>>();
  readonly #named = new Set<string>();
  readonly #waiting: Warning[] = [];
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Keeps a warning about a service behind those about the controllers that take it. */
  readonly warnInTurn: Warn = (warning) => (this.#uses.size > 0 ? this.#waiting.push(warning) : this.#warn(warning));

  check({ type, method }: HandlerTarget, { source }: RouteRecord): void {
    const className = findClassName(type);
    const checked = this.#checkedMethods.get(type) ?? new Set();
    if (checked.size === 0) {
      const classPlace = locateClass(type, source);
      for (const leftover of listForeignDecorators(type)) this.#add(leftover, classPlace, true);
      for (const route of listForeignRoutes(type)) {
        const label = `${className}.${route.method}`;
        this.#add(describeLeftover(route.owner, 'route decorator'), { ...classPlace, label });
      }
      warnOfNestInject(type, this.#warn);
    }
    if (checked.has(method)) return;
    this.#checkedMethods.set(type, checked.add(method));
    const place = { label: `${className}.${method}`, source };
    for (const leftover of listForeignDecorators(type, method)) this.#add(leftover, place);
  }

  addPipe(place: Place): void {
    this.#add(describeLeftover("Nest's", 'pipe'), place);
  }

  /** The route cache brings more uses later. Only those of a guard are worth another warning. */
  report(): void {
    for (const [key, { leftover, isOnClass, places }] of this.#uses) {
      const { name, fix, isGuard } = leftover;
      if (!isGuard && this.#named.has(key)) continue;
      this.#named.add(key);
      const more = places.length > 1 ? ` and ${places.length - 1} more` : '';
      const problem = `${name} is ignored on ${places[0]!.label}${more}`;
      if (isGuard) {
        const routes = `${more ? 'their' : 'its'} ${more || isOnClass ? 'routes are' : 'route is'}`;
        this.#warn({ code: 'WARN_IGNORED_GUARD', problem: `${problem}, so ${routes} unguarded by it`, places, fix });
      } else this.#warn({ code: 'WARN_NEST_DECORATOR', problem, places: places.slice(0, MAX_PLACES), fix });
    }
    this.#uses.clear();
    this.#waiting.splice(0).forEach(this.#warn);
  }

  #add(leftover: Leftover, place: Place, isOnClass = false): void {
    // A guard on a class leaves more open than one on a method, so it has a warning of its own.
    const key = `${leftover.name} ${isOnClass && leftover.isGuard === true}`;
    const { places = [] } = this.#uses.get(key) ?? {};
    const isKnown = places.some(({ label, source }) => label === place.label && source?.file === place.source?.file);
    if (!isKnown) this.#uses.set(key, { leftover, isOnClass, places: [...places, place] });
  }
}
