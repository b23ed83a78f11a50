import type { BuiltInPlugin } from '../../core/app/plugin';
import { fault } from '../../engine/errors/faults';
import { isVersioned } from '../../engine/route/fields';
import { Lazy } from '../../engine/support/slot';

const versionsModule = new Lazy(() => require('./versions') as typeof import('./versions'));

export const versionsPlugin: BuiltInPlugin = {
  name: 'versions',
  setup(host) {
    if (host.options.versions) return versionsModule.get().serveVersions(host, host.options.versions);

    host.onTable(({ records }, _isSound, faults) => {
      const versioned = records.find(isVersioned);
      if (!versioned) return;
      const problem = `${versioned.title} has a "version", but the app does not say how a request names one`;
      const fix = "Add the app option versions: { header: 'Api-Version', default: '1' }.";
      faults.add(fault('ERR_OPTION', problem, versioned.place, fix));
    });
  },
};
