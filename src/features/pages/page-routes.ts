import { relative } from 'node:path';
import type { Discovery, SourceOptions } from '../../core/finder/discovery';
import type { Exports } from '../../core/finder/load-module';
import { readEntries } from '../../core/finder/mount';
import { findEntryFiles } from '../../core/finder/route-sources';
import { fault, formatFault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { HANDLER_OPTION_RULES, METHODS, type RouteOptions } from '../../engine/route/fields';
import type { Handler } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { isClass } from '../../engine/support/classes';
import { withSlashes } from '../../engine/support/paths';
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

/** A file or folder whose name starts with `_` is no page. */
const PRIVATE_NAME = /(?:^|\/)_/;

export function findPages(
  pages: SourceOptions['pages'],
  { finder, entries, sources, exclude, faults }: Discovery,
): void {
  for (const entry of readEntries<string>('pages', pages, finder.project)) {
    entries.push(entry);
    const found = entry.from.flatMap(
      (from) => faults.attempt(() => findEntryFiles(finder.project, entry, from, exclude)) ?? [],
    );
    for (const { file, root, match } of found) {
      const name = withSlashes(relative(root, file));
      const readRoutes = (exports: Exports): RouteRecord[] => readPageRoutes(file, name, exports);
      if (!PRIVATE_NAME.test(name)) sources.push({ kind: 'page', file, name, matches: [match], readRoutes });
    }
  }
}

/** The routes of one page: one for each method that it exports, and one for its default export. */
function readPageRoutes(file: string, name: string, exports: Exports): RouteRecord[] {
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
