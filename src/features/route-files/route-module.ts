import type { RouteContext, RouteLocator } from '../../core/finder/locator';
import type { Project } from '../../core/finder/project';
import type { Router } from '../../core/table/router';
import { fault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { isFunction } from '../../engine/support/type-guards';

/** A file that default-exports `(router, context) => void`. It runs at every start, so its closures need no cache. */
export class RouteModule implements RouteLocator {
  constructor(
    readonly file: string,
    readonly project: Project,
  ) {}

  async locate(router: Router, context: RouteContext): Promise<void> {
    const place = { label: formatPath(this.file) };
    const { default: addRoutes } = await this.project.load(this.file);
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
}
