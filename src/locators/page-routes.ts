import { explain, fault } from '../errors/faults';
import { checkOptions } from '../errors/option-errors';
import { RouterError } from '../errors/router-error';
import type { Exports } from '../project/load-module';
import { METHODS, OPTION_RULES, type RouteOptions } from '../routing/fields';
import type { Handler } from '../routing/handler';
import { RouteRecord } from '../routing/route-record';
import { isClass } from '../support/classes';
import { formatPath } from '../support/source';
import { isFunction, isObject } from '../support/type-guards';
import { readPageName } from './page-name';

const { method: _method, ...PAGE_RULES } = OPTION_RULES;

/** The routes of one page: one for each method that it exports, and one for its default export. */
export function pageRoutes(file: string, name: string, exports: Exports): RouteRecord[] {
  const place = { label: formatPath(file) };
  const refuse = (problem: string, fix: string): never => {
    throw fault('ERR_PAGE', problem, place, fix);
  };
  let named;
  try {
    named = readPageName(name);
  } catch (error) {
    if (error instanceof RouterError) error.message = explain(error.message, [place], '');
    throw error;
  }
  const { route = {} } = exports;
  if (!isObject(route))
    refuse('The "route" export of a page is no object', "Write: export const route = { name: 'about' };");
  checkOptions('page field', PAGE_RULES, route as object, () => place);

  const exported = METHODS.filter((method) => exports[method] !== undefined);
  const stray = exported.find((method) => named.method && !named.method.includes(method));
  if (stray)
    refuse(
      `A page exports ${stray}, but its name allows ${named.method!.join(', ')} only`,
      'Remove the methods from its name.',
    );
  const rest = named.method?.filter((method) => !exported.includes(method));
  const handlers = exported.map((method): [string, string[] | undefined] => [method, [method]]);
  if (rest ? rest.length > 0 : exports.default !== undefined || exported.length === 0) handlers.push(['default', rest]);

  return handlers.map(([key, method], index) => {
    const value = exports[key];
    if (!isFunction(value)) {
      const fix =
        'Default-export a function or a class with render(ctx), or export GET, POST and so on. A file whose name starts with "_" is no page.';
      refuse(`The ${key} export of a page is ${value === undefined ? 'missing' : 'no function'}`, fix);
    }
    const handler = (isClass(value) ? [value, 'render'] : value) as Handler;
    const fields = route as RouteOptions;
    // The routes of a page share its path, so one name is enough.
    return new RouteRecord({
      ...fields,
      name: index === 0 ? fields.name : undefined,
      path: named.path,
      method,
      handler,
      source: { file },
    });
  });
}
