import type { BuiltInPlugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const pageRoutesModule = new Lazy(() => require('./page-routes') as typeof import('./page-routes'));

export const pagesPlugin: BuiltInPlugin = {
  name: 'pages',
  setup(host) {
    const { pages } = host.options;
    if (pages === undefined) return;
    const { findPages } = pageRoutesModule.get();
    host.onFind(() => findPages(pages, host.discovery));
  },
};
