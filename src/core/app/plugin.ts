import type { IncomingMessage, Server as HttpServer } from 'node:http';
import type { Duplex } from 'node:stream';
import type { DependencyContainer } from 'tsyringe';
import type { HookDeclaration } from '../../engine/declarations/metadata';
import type { Faults } from '../../engine/errors/faults';
import type { AppLogger, Warn, Warning } from '../../engine/errors/warnings';
import type { Context } from '../../engine/http/context';
import type { BodyParser } from '../../engine/http/request/body';
import type { Outgoing } from '../../engine/http/response/outgoing';
import type { Middleware, MiddlewareFunction } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Scopes } from '../../engine/services/scopes';
import type { Class } from '../../engine/support/classes';
import { Slot } from '../../engine/support/slot';
import type { NodeHandler, UpgradeListener } from '../../engine/transports/node/node-handler';
import type { RequestDispatcher } from '../../engine/transports/request-dispatcher';
import type { RouteKind } from '../controllers/handler-planner';
import type { HandlerTarget } from '../controllers/handler-target';
import type { InjectionHooks } from '../controllers/injection-hooks';
import type { MiddlewarePlan } from '../controllers/middleware-planner';
import type { Discovery } from '../finder/discovery';
import type { RouteLocator } from '../finder/locator';
import type { Router } from '../table/router';
import type { Table } from '../table/table';
import type { AppOptions } from './options';
import type { MiddlewareStage, PlannedRoute } from './planned-route';
import type { ResponseListener } from './response-listeners';
import type { Plugin, RouteInfo } from './seam';

/** A feature of routemark's own. A user's plugin has only what seam.ts lists. */
export interface BuiltInPlugin {
  readonly name: string;
  setup(host: InnerHost): void | Promise<void>;
}

/**
 * Every hook, in the order in which an app comes to them. Those of the start run again when the router has changed.
 * A request pays only for a hook that it passes.
 */
export interface Hooks {
  /** The controllers' files are found. More sources may be added to `host.discovery`. */
  onFind(): void;
  /** A source of routes. It runs before the controllers load, so that they can name its groups. */
  addLocator: RouteLocator;
  /** Gives what is to add the routes of `host.discovery` in its place. */
  replaceLocator(): RouteLocator;
  /** Every locator has run. */
  onCollected(): void;
  /** Gives what stands in the place of the app's container. */
  chooseContainer(): DependencyContainer;
  /** The app's scopes are made, and have built nothing yet. */
  onScopes(scopes: Scopes): void;
  /** The routes are ranked, with those that the cache has put off. After a fault, the table has only the sound ones. */
  onTable(table: Table, isSound: boolean, faults: Faults): void;
  /** Says how a route is served, if not with a reply. */
  chooseKind(record: RouteRecord, table: Table): RouteKind | undefined;
  /** A route's handler is known, and nothing of it is planned yet. */
  onHandler(record: RouteRecord, target: HandlerTarget | undefined): void;
  /** A source of values: it plans how a parameter or property is read, or leaves that to the next. */
  onValue: InjectionHooks['onValue'][number];
  /** May give a check that each new instance of a class has to pass. */
  onInstance: InjectionHooks['onInstance'][number];
  /** A class is among the dependencies of a controller or middleware. */
  onService: InjectionHooks['onService'][number];
  /** A route is planned. What the hook returns runs before the route's own middleware. */
  onRoute(route: PlannedRoute): Middleware | readonly Middleware[] | void;
  /** These routes are planned: all that are loaded, or one that the route cache had put off. */
  onPlanned(routes: readonly PlannedRoute[], planning: Planning): void;
  /** Files that the route cache had put off have loaded. */
  onLoaded(): void;
  /** The app has no fault, and is about to be given to its caller. */
  onReady(): unknown;
  /** `listen` has made a server, which is not bound yet. */
  onServer(server: HttpServer, transport: NodeTransport): void;
  /** `app.upgrade` is called. */
  onUpgrade(transport: NodeTransport, req: IncomingMessage, socket: Duplex, head: Buffer): void;
  /** Gives the part of the table in which a request is matched. It may be asked twice for one request. */
  chooseTable(table: Table, ctx: Context, host: string | undefined): Table;
  /** As `app.onResponse`. */
  onResponse: ResponseListener;
  /** Reads the bodies of one kind of media type. */
  addBodyParser: BodyParser;
  /** A request has met an error that nobody chose as its answer. */
  onError(error: unknown, ctx: Context): void;
  /** Has the last word on the reply to an error. */
  onErrorReply(outgoing: Outgoing, error: unknown, ctx: Context): Promise<Outgoing>;
}

export interface Planning {
  /** A fault that is added here stops the start. */
  readonly faults: Faults;
  /** No route is missing, as it would be behind the route cache or a file that failed to load. */
  readonly isComplete: boolean;
}

/** How requests of node:http get into the app. */
export interface NodeTransport {
  readonly dispatcher: RequestDispatcher;
  readonly handler: NodeHandler;
  readonly upgrade: UpgradeListener;
}

/** What has been added for each hook. */
export type HookLists = { readonly [Name in keyof Hooks]: Hooks[Name][] };

type HookMethods = { readonly [Name in keyof Hooks]: (hook: Hooks[Name]) => void };

/** What a plugin has of its app: a method that adds each hook, and a view of the routes. */
export interface InnerHost extends HookMethods {
  readonly options: AppOptions;
  readonly router: Router;
  /** Where the routes come from. */
  readonly discovery: Discovery;
  readonly logger: AppLogger;
  /** Says each warning once, unless the app ignores its code. */
  readonly warn: Warn;
  /** Those given so far. */
  listWarnings(): Warning[];
  /** Puts middleware in front of all that `app.before` or `app.use` has, but for the first `index`. */
  addOutermost(stage: MiddlewareStage, label: string, run: MiddlewareFunction, index?: number): void;
  listMiddleware(stage: MiddlewareStage): readonly MiddlewarePlan[];
  /**
   * The routes of all versions, or those that a request of one version sees.
   * This and what follows can be asked from `onReady` on. It throws while the routes have a fault.
   */
  getTable(version?: string): Table;
  /** The routes in rank order. Those that the route cache has put off are missing until `app.preload()`. */
  describe(): readonly PlannedRoute[];
  /** For a route of the table, or `ctx.route`. */
  describeRoute(record: RouteRecord): PlannedRoute | undefined;
  /** The registered classes whose `@OnStart` and `@OnStop` will not run, each with its first hook. */
  listUnreachedHooks(): { type: Class; hook: HookDeclaration }[];
}

/** What every app has. preset.ts says which they are. */
export const builtInPlugins = new Slot<readonly BuiltInPlugin[]>();

/** What stands between an app and its user's plugins. */
export const seam = new Slot<{
  register(host: InnerHost, plugin: Plugin): Promise<void>;
  describe(host: InnerHost): readonly RouteInfo[];
}>();

/** A bundle brings its own copy of this module, and the command may be given its app. */
export const HOST = Symbol.for('routemark.host');

/** For a tool, which comes to an app that is made already. Nothing for a value that is no app. */
export function findHost(app: unknown): InnerHost | undefined {
  return (app as { [HOST]?: InnerHost } | null | undefined)?.[HOST];
}

export function getHost(app: { readonly router: Router }): InnerHost {
  return findHost(app)!;
}
