import type { InnerHost } from '../core/app/plugin';
import { mergeGuards } from '../core/controllers/inherited-guards';
import { DeferredHandler, splitHandler, type Middleware } from '../engine/route/handler';
import { RouteRecord } from '../engine/route/route-record';
import { locateClass } from '../engine/services/locate-class';
import { classChain, findClassName, type Class } from '../engine/support/classes';
import { toList } from '../engine/support/lists';
import { isString } from '../engine/support/type-guards';

/** A mount guards the classes that it reaches, and not their subclasses elsewhere. */
export function warnOfEscapedMount(type: Class, method: string, record: RouteRecord, host: InnerHost): void {
  const bases = classChain(type).slice(0, -1);
  const ownerIndex = bases.findLastIndex(({ prototype }) => Object.hasOwn(prototype as object, method));
  if (ownerIndex === -1) return;
  const served = bases
    .slice(ownerIndex)
    .flatMap((base) =>
      host.router.registry.records
        .filter((each) => isHandledBy(each, base, method))
        .map((each) => ({ base, mount: each.origin.mount, lost: findLostGuard(each, record, host) })),
    );
  if (served.length === 0 || served.some(({ lost }) => !lost)) return;
  const { base, mount, lost } = served[0]!;
  const [name, baseName] = [findClassName(type), findClassName(base)];
  host.warn({
    code: 'WARN_IGNORED_GUARD',
    problem: `${name} inherits routes from ${baseName}, and serves them without the ${lost} that ${baseName} has from its mount`,
    places: [locateClass(type, record.source), host.discovery.entries.find((entry) => entry.mount === mount)!.place],
    fix: `Give ${name} the same ${lost}. If it is meant to differ, let both extend a class that has no @RouteGroup.`,
  });
}

/** The route cache may still stand in for the base's routes. */
function isHandledBy({ handler }: RouteRecord, type: Class, method: string): boolean {
  if (handler instanceof DeferredHandler) return handler.standsFor(type, method);
  const [ownType, ownMethod] = splitHandler(handler) ?? [];
  return ownType === type && ownMethod === method;
}

function findLostGuard(base: RouteRecord, heir: RouteRecord, { router, options }: InnerHost): string | undefined {
  // A route without fields shows what the mount gives, with the named groups around it.
  const { middleware, host } = router.resolve(new RouteRecord({ path: '', handler: base.handler }, base.origin));
  const expand = (list: readonly Middleware[]): Middleware[] =>
    list.flatMap((each) => (isString(each) ? toList<Middleware>(options.middleware?.[each] ?? each) : each));
  const held = expand(heir.middleware);
  if (mergeGuards([held, expand(middleware)]).length > held.length) return 'middleware';
  const isOnHost = heir.host?.every((each) => host?.includes(each));
  return host && !base.host && !isOnHost ? 'host' : undefined;
}
