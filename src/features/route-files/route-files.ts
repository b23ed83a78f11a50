import { resolve } from 'node:path';
import type { InnerHost } from '../../core/app/plugin';
import { JSON_FILE, tryStat } from '../../core/finder/files';
import { findFiles } from '../../core/finder/find-files';
import type { RouteContext, RouteLocator } from '../../core/finder/locator';
import type { Project } from '../../core/finder/project';
import type { Router } from '../../core/table/router';
import { fault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { toList } from '../../engine/support/lists';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { isFunction } from '../../engine/support/type-guards';
import { createClassImporter } from './class-importer';
import { JsonRoutes } from './json-routes';

export function addRouteFiles(host: InnerHost): void {
  const { discovery } = host;
  const { project } = discovery.finder;
  const files = toList(host.options.routes).flatMap(
    (path) => discovery.faults.attempt(() => findRouteFiles(project, path)) ?? [],
  );
  discovery.routeFiles.push(...files);
  const importClass = createClassImporter(discovery);
  for (const file of files) {
    host.addLocator({
      locate: (router, context) =>
        JSON_FILE.test(file)
          ? new JsonRoutes(file, importClass).locate(router)
          : runRouteModule(file, project, router, context),
    });
  }
}

/** tsc does not copy JSON, and a copy may be old, so the file as written comes first. */
function findRouteFiles(project: Project, path: string): string[] {
  const written = resolve(project.cwd, path);
  return JSON_FILE.test(path) && tryStat(written) ? [written] : findFiles(project, path).files;
}

/** A file that default-exports `(router, context) => void`. It runs at every start, so its closures need no cache. */
async function runRouteModule(file: string, project: Project, router: Router, context: RouteContext): Promise<void> {
  const place = { label: formatPath(file) };
  const { default: addRoutes } = await project.load(file);
  if (!isFunction(addRoutes)) {
    throw fault(
      'ERR_ROUTE_FILE',
      'A route module has no function as its default export',
      place,
      'Write: export default (router: Router, context) => { ... };',
    );
  }
  try {
    await (addRoutes as RouteLocator['locate'])(router, context);
  } catch (cause) {
    if (cause instanceof RouterError) throw cause;
    throw fault('ERR_ROUTE_FILE', `A route module threw: ${getMessage(cause)}`, place, '', { cause });
  }
}
