import type { Plugin } from '../../core/app/plugin';

export const routeFilesPlugin: Plugin = {
  name: 'route files',
  setup(host) {
    if (host.options.routes === undefined) return;
    const { addRouteFiles } = require('./route-files') as typeof import('./route-files');
    addRouteFiles(host);
  },
};
