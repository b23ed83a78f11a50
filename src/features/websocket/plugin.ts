import type { Host, Plugin } from '../../core/app/plugin';
import type { RouteInfo } from '../../core/app/route-info';
import { allMetadata } from '../../engine/declarations/metadata';
import type { Warn } from '../../engine/errors/warnings';
import { isUpgradeRoute } from '../../engine/route/fields';
import { Lazy } from '../../engine/support/slot';
import { hasWs, loadWs } from './load-ws';

const upgradesModule = new Lazy(() => require('./upgrades') as typeof import('./upgrades'));
const socketPlannerModule = new Lazy(() => require('./socket-planner') as typeof import('./socket-planner'));

export const webSocketPlugin: Plugin = {
  name: 'websocket',
  setup(host) {
    host.router.canServeSockets = hasWs;
    host.chooseKind((record, table) =>
      table.hasUpgradeRoutes && isUpgradeRoute(record) ? socketPlannerModule.get().SOCKET_KIND : undefined,
    );
    host.onRoute((route) => {
      if (isUpgradeRoute(route.record) && !hasWs()) reportMissingWs(route, host.warn);
    });
    host.onUpgrade((...args) => upgradesModule.get().serveUpgrade(...args));
    host.onServer((server, transport) => {
      // A listener changes how node:http treats every upgrade, so there is none until a route needs it.
      const listenIfNeeded = (): void => {
        if (!hasUpgradeRoutes(host)) return;
        server.off('connection', listenIfNeeded);
        upgradesModule.get().listenForUpgrades(server, transport);
      };
      server.on('connection', listenIfNeeded);
    });
  },
};

/** False while the table has a fault, which each request reports. */
function hasUpgradeRoutes(host: Host): boolean {
  try {
    return host.getTable().hasUpgradeRoutes;
  } catch {
    return false;
  }
}

/** `@Upgrade` plainly means a WebSocket. The bare method name may be a custom method, and is served as one. */
function reportMissingWs({ record, controller, handler }: RouteInfo, warn: Warn): void {
  const declarations = controller
    ? allMetadata(controller).flatMap(({ methods }) => methods.get(handler!)?.routes ?? [])
    : [];
  // This throws the error that says what to install.
  if (declarations.some(({ fields }) => fields.method === 'Upgrade')) loadWs();
  const problem = 'ws is not installed, so UPGRADE is served as a custom method and not as a WebSocket';
  const fix = 'For a WebSocket, run: npm install ws. Else rename the method.';
  warn({ code: 'WARN_MISSING_PACKAGE', problem, places: [record.place], fix });
}
