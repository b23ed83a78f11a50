import { SCRIPT_FILE } from '../../core/finder/files';
import type { Exports } from '../../core/finder/load-module';
import { fault, formatFault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { HANDLER_OPTION_RULES, METHODS, type RouteOptions } from '../../engine/route/fields';
import type { Handler } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { isClass } from '../../engine/support/classes';
import { formatPath } from '../../engine/support/source';
import { isFunction, isObject } from '../../engine/support/type-guards';
import { explainGuardFile, explainIgnoredExports } from './page-exports';
import { readPageName } from './page-name';

const { method: _method, ...PAGE_RULES } = HANDLER_OPTION_RULES;

interface PageHandler {
  readonly exportName: string;
  /** Nothing for every method. */
  readonly method: string[] | undefined;
}

/** The routes of one page: one for each method that it exports, and one for its default export. */
export function readPageRoutes(file: string, name: string, exports: Exports): RouteRecord[] {
  const place = { label: formatPath(file) };
  const { path, method: allowedMethods } = readNameAt(name, place);
  const { route = {} } = exports;
  if (!isObject(route)) {
    const fix = "Write: export const route = { name: 'about' };";
    throw fault('ERR_PAGE', 'The "route" export of a page is no object', place, fix);
  }
  checkOptions('page field', PAGE_RULES, route, () => place);
  const options = route as RouteOptions;

  const records = listHandlers(exports, allowedMethods, place).map(({ exportName, method }, index) => {
    const value = exports[exportName];
    if (!isFunction(value)) {
      const problem = `The ${exportName} export of a page is ${value === undefined ? 'missing' : 'no function'}`;
      const fix =
        'Default-export a function or a class with render(ctx), or export GET, POST and so on. A file whose name starts with "_" is no page.';
      throw fault('ERR_PAGE', problem, place, fix);
    }
    const handler = (isClass(value) ? [value, 'render'] : value) as Handler;
    // The routes of a page share its path, so one name is enough.
    const routeName = index === 0 ? options.name : undefined;
    return new RouteRecord({ ...options, name: routeName, path, method, handler, source: { file } });
  });
  const warnings = [...explainIgnoredExports(exports, records, place), ...explainGuardFile(name, place)];
  if (warnings.length === 0) return records;
  return records.map((record) => new RouteRecord({ ...record }, { ...record.origin, warnings }));
}

/** Nothing for a route that is no page's. Only a page comes from a module as a whole. */
export function findPageFile({ source }: RouteRecord): string | undefined {
  return source && source.line === undefined && SCRIPT_FILE.test(source.file) ? source.file : undefined;
}

/** Reads the page's name, and adds its file to the message of an error. */
function readNameAt(name: string, place: Place): ReturnType<typeof readPageName> {
  try {
    return readPageName(name);
  } catch (error) {
    if (error instanceof RouterError) error.message = formatFault(error.message, [place], '');
    throw error;
  }
}

/** @param allowedMethods the methods in the page's name, if it has any */
function listHandlers(exports: Exports, allowedMethods: string[] | undefined, place: Place): PageHandler[] {
  const exportedMethods = METHODS.filter((method) => exports[method] !== undefined);
  const handlers = exportedMethods.map((method): PageHandler => ({ exportName: method, method: [method] }));
  if (!allowedMethods) {
    const usesDefault = exports.default !== undefined || exportedMethods.length === 0;
    if (usesDefault) handlers.push({ exportName: 'default', method: undefined });
    return handlers;
  }

  const forbidden = exportedMethods.find((method) => !allowedMethods.includes(method));
  if (forbidden) {
    const problem = `A page exports ${forbidden}, but its name allows ${allowedMethods.join(', ')} only`;
    throw fault('ERR_PAGE', problem, place, 'Remove the methods from its name.');
  }
  const remainingMethods = allowedMethods.filter((method) => !exportedMethods.includes(method));
  if (remainingMethods.length > 0) handlers.push({ exportName: 'default', method: remainingMethods });
  return handlers;
}
