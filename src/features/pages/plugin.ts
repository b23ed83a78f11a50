import type { Plugin } from '../../core/app/plugin';

export const pagesPlugin: Plugin = {
  name: 'pages',
  setup(host) {
    const { pages } = host.options;
    if (pages === undefined) return;
    const { findPages } = require('./page-routes') as typeof import('./page-routes');
    host.onFind(() => findPages(pages, host.discovery));
  },
};
