import type { PlannedRoute } from '../../core/app/planned-route';
import type { BuiltInPlugin, InnerHost } from '../../core/app/plugin';
import type { Table } from '../../core/table/table';
import { allMetadata } from '../../engine/declarations/metadata';
import { HttpError } from '../../engine/errors/http-errors';
import type { Warn } from '../../engine/errors/warnings';
import type { Context } from '../../engine/http/context';
import { isUpgradeRoute } from '../../engine/route/fields';
import { Lazy } from '../../engine/support/slot';
import { findHostName, IS_WORKERD } from '../running/host';
import { hasWs, loadWs } from './load-ws';

const upgradesModule = new Lazy(() => require('./upgrades') as typeof import('./upgrades'));
const socketPlannerModule = new Lazy(() => require('./socket-planner') as typeof import('./socket-planner'));

export const webSocketPlugin: BuiltInPlugin = {
  name: 'websocket',
  setup(host) {
    host.router.canServeSockets = hasWs;
    host.chooseKind((record, table) =>
      table.hasUpgradeRoutes && isUpgradeRoute(record) ? socketPlannerModule.get().SOCKET_KIND : undefined,
    );
    host.onRoute((route) => {
      if (isUpgradeRoute(route.record) && !hasWs()) reportMissingWs(route, host.warn);
    });
    if (findHostName()) host.chooseTable(refuseUnservedHandshake);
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

/** Where a host hands over no socket, the usual 426 would ask the client for what it has just sent. */
function refuseUnservedHandshake(table: Table, ctx: Context, hostname: string | undefined): Table {
  if (!table.hasUpgradeRoutes || ctx.exchange.switchProtocols) return table;
  const isHandshake = ctx.method === 'GET' && ctx.header('upgrade')?.toLowerCase() === 'websocket';
  // On workerd no request could follow a 426.
  const isForSocket = isHandshake || (IS_WORKERD && !table.match(ctx.method, ctx.target, hostname));
  if (!isForSocket || !table.matchUpgrade(ctx.target, hostname)) return table;
  throw new HttpError(
    501,
    `WebSockets need app.listen or app.upgrade, and this app runs on ${findHostName()} without them.`,
  );
}

/** False while the table has a fault, which each request reports. */
function hasUpgradeRoutes(host: InnerHost): boolean {
  try {
    return host.getTable().hasUpgradeRoutes;
  } catch {
    return false;
  }
}

/** `@Upgrade` plainly means a WebSocket. The bare method name may be a custom method, and is served as one. */
function reportMissingWs({ record, controller, handler }: PlannedRoute, warn: Warn): void {
  const declarations = controller
    ? allMetadata(controller).flatMap(({ methods }) => methods.get(handler!)?.routes ?? [])
    : [];
  // This throws the error that says what to install.
  if (declarations.some(({ fields }) => fields.method === 'Upgrade')) loadWs();
  const problem = 'ws is not installed, so UPGRADE is served as a custom method and not as a WebSocket';
  const fix = 'For a WebSocket, run: npm install ws. Else rename the method.';
  warn({ code: 'WARN_MISSING_PACKAGE', problem, places: [record.place], fix });
}
