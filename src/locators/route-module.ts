import { fault } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import type { Project } from '../project/project';
import type { Router } from '../routing/router';
import { formatPath } from '../support/source';
import { getMessage } from '../support/thrown';
import { isFunction } from '../support/type-guards';
import type { RouteContext, RouteLocator } from './locator';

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
