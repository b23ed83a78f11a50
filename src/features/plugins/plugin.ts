import type { BuiltInPlugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const pluginsModule = new Lazy(() => require('./plugins') as typeof import('./plugins'));

export const usersPlugins: BuiltInPlugin = {
  name: 'plugins',
  setup: (host) => host.options.plugins && pluginsModule.get().setUpAll(host, host.options.plugins),
};
