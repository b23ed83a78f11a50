import type { Plugin } from '../../core/app/plugin';
import { fault } from '../../engine/errors/faults';
import { isVersioned } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { Lazy } from '../../engine/support/slot';

const versionsModule = new Lazy(() => require('./versions') as typeof import('./versions'));

export const versionsPlugin: Plugin = {
  name: 'versions',
  setup(host) {
    if (host.options.versions) return versionsModule.get().serveVersions(host, host.options.versions);

    // The table has the routes that the route cache has put off too.
    let versioned: RouteRecord | undefined;
    host.onTable(({ records }) => {
      versioned = records.find(isVersioned);
    });
    host.onPlanned((_, { faults }) => {
      if (!versioned) return;
      const problem = `${versioned.title} has a "version", but the app does not say how a request names one`;
      const fix = "Add the app option versions: { header: 'Api-Version', default: '1' }.";
      faults.add(fault('ERR_OPTION', problem, versioned.place, fix));
    });
  },
};
