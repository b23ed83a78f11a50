import type { BuiltInPlugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const routeFilesModule = new Lazy(() => require('./route-files') as typeof import('./route-files'));

export const routeFilesPlugin: BuiltInPlugin = {
  name: 'route files',
  setup(host) {
    if (host.options.routes === undefined) return;
    const { addRouteFiles } = routeFilesModule.get();
    addRouteFiles(host);
  },
};
