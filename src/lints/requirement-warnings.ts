import type { Table } from '../core/table/table';
import type { Warn } from '../engine/errors/warnings';
import type { CompiledRoute } from '../engine/route/compiled-route';
import { suggest } from '../engine/support/did-you-mean';

/** Warns of requirements that compile, but do not do what their authors meant. */
export function warnOfRequirements(table: Table, warn: Warn): void {
  const routes = [...table.routes.values()];
  warnOfMisread(routes, warn);
  warnOfUnused(routes, warn);
}

function warnOfMisread(routes: readonly CompiledRoute[], warn: Warn): void {
  for (const { record, params } of routes) {
    for (const { name, misreading } of params) {
      if (!misreading) continue;
      warn({
        code: 'WARN_REQUIREMENT',
        problem: `JavaScript misreads the requirement of "${name}"`,
        places: [record.place],
        fix: misreading,
      });
    }
  }
}

/** A group gives its requirements to all its routes, so one route that has the parameter is enough. */
function warnOfUnused(routes: readonly CompiledRoute[], warn: Warn): void {
  const used = new Set<string>();
  const suspects = new Map<string, { name: string; route: CompiledRoute }>();
  for (const route of routes) {
    for (const [name, pattern] of Object.entries(route.record.requirements)) {
      const key = `${name} ${String(pattern)}`;
      if (route.params.some((param) => param.name === name)) used.add(key);
      else if (!suspects.has(key) && listUnchecked(route).length > 0) suspects.set(key, { name, route });
    }
  }
  for (const [key, { name, route }] of suspects) {
    if (used.has(key)) continue;
    warn({
      code: 'WARN_REQUIREMENT',
      problem: `The requirement "${name}" names no route parameter, and so checks nothing`,
      places: [route.record.place],
      fix: `Rename or remove it. ${suggest(name, listUnchecked(route))}`.trimEnd(),
    });
  }
}

/** The parameters that a misspelt requirement may have been meant for. */
function listUnchecked({ params, record }: CompiledRoute): string[] {
  return params.map(({ name }) => name).filter((name) => !Object.hasOwn(record.requirements, name));
}
