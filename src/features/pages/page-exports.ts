import { METHODS as SERVER_METHODS } from 'node:http';
import { collectGuards } from '../../core/controllers/class-routes';
import type { Exports } from '../../core/finder/load-module';
import type { Place } from '../../engine/errors/faults';
import type { Warning } from '../../engine/errors/warnings';
import { METHODS } from '../../engine/route/fields';
import { isMiddleware, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { isClass } from '../../engine/support/classes';
import { isFunction, isPlainObject } from '../../engine/support/type-guards';

const GUARD_NAME = /^(?:middlewares?|guards?|use|onRequest|preHandler|beforeHandle|canActivate)$/i;
/** What other frameworks call for a page. */
const FOREIGN_HANDLERS = ['ALL', 'all', 'ANY', 'any', 'fallback', 'getServerSideProps', 'getStaticProps'];
const OTHER_METHODS = [...SERVER_METHODS, 'QUERY', 'UPGRADE'];

/** The exports that look as if they were meant for the router, and that none of the page's routes uses. */
export function explainIgnoredExports(exports: Exports, records: readonly RouteRecord[], place: Place): Warning[] {
  const describeIgnoredGuard = (subject: string, fix: string): Warning => {
    const problem = `${subject} of a page is ignored, so its routes are unguarded`;
    return { code: 'WARN_IGNORED_GUARD', problem, places: [place], fix };
  };
  return Object.keys(exports).flatMap((name): Warning | [] => {
    const value = exports[name];
    if (GUARD_NAME.test(name)) {
      if (!holdsUnusedGuard(value, records)) return [];
      return describeIgnoredGuard(`The "${name}" export`, `Write: export const route = { middleware: ${name} };`);
    }
    if (isPlainObject(value) && holdsUnusedGuard(value.middleware, records)) {
      return describeIgnoredGuard(`The middleware in the "${name}" export`, 'Name the export "route".');
    }
    const fix = adviseOnHandler(name, exports);
    if (!fix || !isFunction(value) || records.some(({ handler }) => handler === value)) return [];
    return { code: 'WARN_PAGE_EXPORT', problem: `The "${name}" export of a page is ignored`, places: [place], fix };
  });
}

/** Other frameworks run such a file in front of its folder. */
export function explainGuardFile(name: string, place: Place): Warning[] {
  if (!/(?:^|\/)middleware\.[cm]?[jt]sx?$/.test(name)) return [];
  const problem = 'A file named middleware is served as a page, and guards nothing';
  const fix = `Start its name with "_", and write in each page: export const route = { middleware };\nIf it is a page, name it middleware/index.`;
  return [{ code: 'WARN_IGNORED_GUARD', problem, places: [place], fix }];
}

function holdsUnusedGuard(value: unknown, records: readonly RouteRecord[]): boolean {
  const used = records.flatMap(({ middleware, handler }): unknown[] => {
    const [type] = splitHandler(handler) ?? [];
    return [...middleware, ...(isClass(type) ? collectGuards(type, 'render') : [])];
  });
  return [value].flat().some((each) => isMiddleware(each) && !used.includes(each));
}

/** Nothing for a name that does not look like a handler's. */
function adviseOnHandler(name: string, exports: Exports): string | undefined {
  if (METHODS.includes(name)) return undefined;
  const method = name.toUpperCase().replace(/^DEL$/, 'DELETE');
  if (METHODS.includes(method)) {
    // Beside POST, `post` is a part of it. A class named Post is a model.
    return exports[method] !== undefined || isClass(exports[name]) ? undefined : `Name it ${method}.`;
  }
  if (FOREIGN_HANDLERS.includes(name)) return 'Call it from the default export, which takes every method.';
  if (OTHER_METHODS.includes(name)) return `A page exports ${METHODS.join(', ')} only. Use a controller for ${name}.`;
  return undefined;
}
