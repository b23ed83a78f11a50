import type { BuiltInPlugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const providersModule = new Lazy(() => require('./providers') as typeof import('./providers'));

export const providersPlugin: BuiltInPlugin = {
  name: 'providers',
  setup(host) {
    if (host.options.provide || host.options.overrides) providersModule.get().addProviders(host);
  },
};
