import type { Host } from '../../core/app/plugin';
import type { RouteInfo } from '../../core/app/route-info';
import type { Table } from '../../core/table/table';
import { ownMetadata } from '../../engine/declarations/metadata';
import type { Warning } from '../../engine/errors/warnings';
import { locateClass } from '../../engine/services/locate-class';
import { classChain, findClassName, type Class } from '../../engine/support/classes';

/** The warnings that only `check` looks for, and that need no compiler. */
export function collectFindings(host: Host): Warning[] {
  return [...findSlowRequirements(host.getTable()), ...findUnusedHooks(host), ...findIdleGuards(host.describe())];
}

/** A start cannot tell, since code may still add a route for the method. */
function findIdleGuards(served: readonly RouteInfo[]): Warning[] {
  const handlersByClass = new Map<Class, Set<string | undefined>>();
  for (const { controller, handler } of served) {
    for (const type of controller ? classChain(controller) : []) {
      handlersByClass.set(type, (handlersByClass.get(type) ?? new Set()).add(handler));
    }
  }
  const findings: Warning[] = [];
  for (const [type, handlers] of handlersByClass) {
    for (const [method, { middleware, routes }] of ownMetadata(type)?.methods ?? []) {
      if (middleware.length === 0 || routes.length > 0 || handlers.has(method)) continue;
      const label = `${findClassName(type)}.${method}`;
      findings.push({
        code: 'WARN_IGNORED_GUARD',
        problem: `${label} has a guard but no route, so a call of it is unguarded`,
        places: [{ ...locateClass(type), label }],
        fix: 'Give the method a route, or move the guard to the routes that call it.',
      });
    }
  }
  return findings;
}

function findUnusedHooks(host: Host): Warning[] {
  return host.listUnreachedHooks().map(({ type, hook }) => ({
    code: 'WARN_HOOK',
    problem: `The hooks of ${type.name} do not run at start: no controller, page or middleware depends on it`,
    places: [{ label: `${type.name}.${hook.method}`, source: hook.source() }],
    fix: `List it in the app option services: [${type.name}], or take it in a constructor.`,
  }));
}

function findSlowRequirements(table: Table): Warning[] {
  const findings: Warning[] = [];
  for (const { record, params } of table.routes.values()) {
    for (const { name, requirement } of params) {
      if (requirement?.linear !== false) continue;
      findings.push({
        code: 'WARN_SLOW_REQUIREMENT',
        problem: `The requirement of "${name}" in ${record.title} is exempt from linear time: ${requirement.regex.source}`,
        places: [record.place],
        fix: 'Write it without lookaround and backreferences, or check the value in the handler.',
      });
    }
  }
  return findings;
}
