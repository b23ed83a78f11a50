// What a user's plugin has. Every name here is public; plugin.ts has the rest.
import type { Context } from '../../engine/http/context';
import type { Middleware, MiddlewareFunction } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import type { Source } from '../../engine/support/source';
import type { RouteLocator } from '../finder/locator';
import type { Router } from '../table/router';
import type { ResponseListener } from './response-listeners';

/** Extends an app, through its option `plugins` or `app.register`. */
export interface Plugin {
  /** Errors name the plugin by it. */
  readonly name: string;
  setup(host: Host): void | Promise<void>;
}

/** What a plugin has of its app. The hooks stand in the order in which an app comes to them. */
export interface Host {
  readonly router: Router;
  /** These of the app's options. */
  readonly options: {
    readonly cwd?: string;
    readonly versions?: { readonly header: string; readonly default?: string };
  };
  /** A source of routes. It runs before the controllers load, so that they can name its groups. */
  addLocator(locator: RouteLocator): void;
  /** The routes are ranked. This, `onRoute` and `onPlanned` run again after a change to the router. */
  onTable(hook: (table: { readonly records: readonly RouteRecord[] }) => void): void;
  /** Once for each class that is found among the dependencies of controllers and middleware. */
  onService(hook: (type: Class) => void): void;
  /** A route is planned. What the hook returns runs before the route's own middleware. */
  onRoute(hook: (route: RouteInfo) => Middleware | readonly Middleware[] | void): void;
  /** These routes are planned: all that are loaded, or one that the route cache had put off. */
  onPlanned(hook: (routes: readonly RouteInfo[]) => void): void;
  /** The app has no fault. `createApp` waits for the hook. */
  onReady(hook: () => unknown): void;
  /** Puts middleware in front of all that `app.before` or `app.use` has. */
  addOutermost(stage: 'before' | 'use', label: string, middleware: MiddlewareFunction): void;
  /** A request has met an error that nobody chose as its answer. The hook cannot change the reply. */
  onError(hook: (error: unknown, ctx: Context) => unknown): void;
  /** As `app.onResponse`. */
  onResponse(listener: ResponseListener): void;
  /** Says each warning once, unless `ignoreWarnings` has its code. */
  warn(warning: { code: string; problem: string; fix?: string; route?: RouteInfo }): void;
  /** As `app.describe`. It can be asked from `onReady` on, but not while routes are being planned. */
  describe(): readonly RouteInfo[];
}

/** A frozen view of one route. */
export interface RouteInfo {
  /** `undefined` means every method. */
  readonly method: readonly string[] | undefined;
  readonly path: string;
  /** The path with all its optional parts and no requirements, as in `/users/{id}`. */
  readonly template: string;
  /** One for each way to leave optional parts out. */
  readonly templates: readonly string[];
  /** The one of them that a request's path takes. */
  templateOf(path: string): string;
  readonly name: string | undefined;
  /** The handler as messages name it, as in `Users.show`. */
  readonly label: string;
  /** False while the route cache puts its file off. It then has no `controller`, `handler`, `middleware`, `values` or `replies`. */
  readonly loaded: boolean;
  /** Missing for a function, and so is `handler`, the name of the controller's method. */
  readonly controller: Class | undefined;
  readonly handler: string | undefined;
  /** All that a request passes, outermost first. A label is an alias, or the name of a function or class. */
  readonly middleware: readonly { readonly label: string; readonly type: Class | undefined }[];
  /** What the controller and its method read from a request, as in `{ decorator: 'QueryParam', name: 'page' }`. */
  readonly values: readonly { readonly decorator: string; readonly name: string | undefined }[];
  /** What `@Returns`, `returns` and `status` declare. */
  readonly replies: readonly { readonly status: number; readonly description: string | undefined }[];
  readonly source: Source | undefined;
  /** Its fields, merged with its groups. Once it is loaded, this is the `ctx.route` of its requests. */
  readonly record: RouteRecord;
}
