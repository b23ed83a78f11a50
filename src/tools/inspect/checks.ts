import type { App } from '../../core/app/app';
import type { PlannedRoute } from '../../core/app/planned-route';
import { getHost, type InnerHost } from '../../core/app/plugin';
import type { Table } from '../../core/table/table';
import { ownMetadata } from '../../engine/declarations/metadata';
import { formatWarning, type Warning } from '../../engine/errors/warnings';
import { locateClass } from '../../engine/services/locate-class';
import { classChain, findClassName, type Class } from '../../engine/support/classes';
import { formatPath } from '../../engine/support/source';
import { collectTypedFindings } from './typed-findings';

const foundByApp = new WeakMap<App, Promise<Warning[]>>();

/** What `check` finds beyond the app's own warnings. The checks run once, when first asked for. */
export function runChecks(app: App): Promise<Warning[]> {
  const found = foundByApp.get(app) ?? collectAll(app);
  foundByApp.set(app, found);
  return found;
}

async function collectAll(app: App): Promise<Warning[]> {
  await app.preload();
  const host = getHost(app);
  const untyped = [
    ...findSlowRequirements(host.getTable()),
    ...findUnusedHooks(host),
    ...findIdleGuards(host.describe()),
  ];
  return selectWanted(app, [...untyped, ...(await collectTypedFindings(host))]);
}

/** Each thing once. Of a warning and a finding about the same, the finding stays: the compiler knows the exact fix. */
export function mergeFindings(app: App, given: readonly Warning[], found: readonly Warning[]): Warning[] {
  const unmatched = given.filter((warning) => !found.some((finding) => isAboutSame(warning, finding)));
  return selectWanted(app, [...unmatched, ...found]);
}

export function isAboutSame(warning: Warning, finding: Warning): boolean {
  const [given] = warning.places;
  const [found] = finding.places;
  if (warning.code !== finding.code || !given || !found) return false;
  // Lines are no guide, as the build's differ from the source's. The values of one method share its label.
  if (given.label === found.label) return warning.subject === finding.subject;
  return found.source !== undefined && given.label === formatPath(found.source.file);
}

/** The routes of one controller share its constructor, and so its findings. */
function selectWanted(app: App, warnings: readonly Warning[]): Warning[] {
  const wanted = warnings.filter(({ code }) => !getHost(app).options.ignoreWarnings?.includes(code));
  return [...new Map(wanted.map((warning) => [formatWarning(warning), warning])).values()];
}

/** A start cannot tell, since code may still add a route for the method. */
function findIdleGuards(served: readonly PlannedRoute[]): Warning[] {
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

function findUnusedHooks(host: InnerHost): Warning[] {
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
