import { warnOfCall } from '../engine/errors/call-warning';
import { Faults } from '../engine/errors/faults';
import { checkOptions } from '../engine/errors/option-errors';
import { RouterError } from '../engine/errors/router-error';
import { AppLogger, collectWarnings } from '../engine/errors/warnings';
import { rootContainer } from '../engine/services/tsyringe';
import { isPlainObject } from '../engine/support/type-guards';
import { hasWs } from '../features/websocket/load-ws';
import { warnOfUnknownKeptParams } from '../lints/kept-params';
import { warnOfRequirements } from '../lints/requirement-warnings';
import { warnOfSecondCopies } from '../lints/second-copies';
import { App } from './app/app';
import { APP_RULES, type AppOptions } from './app/options';
import { Plans } from './app/plans';
import { ClassIndex } from './controllers/class-index';
import { Injector } from './controllers/injector';
import { Planner } from './controllers/planner';
import { locateAll } from './finder/locate-routes';
import { Router } from './table/router';

/**
 * Makes an app from any sources of routes. Whatever is wrong with them is thrown here, all of it together.
 * @example await createApp({ controllers: 'src/controllers', pages: 'src/pages', routes: 'config/routes.json' })
 */
export async function createApp(options: AppOptions = {}): Promise<App> {
  if (!isPlainObject(options as unknown)) {
    throw new RouterError(
      'ERR_OPTION',
      "createApp takes an object, as in createApp({ controllers: 'src/controllers' }).",
    );
  }
  checkOptions('app option', APP_RULES, options);
  const logger = new AppLogger(options.logger ?? console, options.ignoreWarnings);
  return collectWarnings(logger, () => assembleApp(options, logger));
}

async function assembleApp(options: AppOptions, logger: AppLogger): Promise<App> {
  const { trailingSlash, caseSensitive, squareBrackets, defaultPriority, types, baseUrl } = options;
  const { container = rootContainer, middleware = {} } = options;
  const router = new Router({ trailingSlash, caseSensitive, squareBrackets, defaultPriority, types, baseUrl });
  router.canServeSockets = hasWs;
  router.warn = logger.warnOf;
  const classes = new ClassIndex();
  const faults = new Faults();

  const discovery = await locateAll(router, options, classes, logger, faults);
  const injector = new Injector(container, router, logger);
  const planner = new Planner(injector, classes, middleware, logger);
  const plans = new Plans(router, planner, classes, discovery, logger);
  for (const token of options.services ?? []) {
    await faults.attemptAsync(() => plans.retryWithAllLoaded(() => injector.addService(token)));
  }
  plans.refresh(faults);
  faults.throwIfAny();
  warnOfSecondCopies(logger.warnOf);
  warnOfRequirements(plans.table, logger);
  warnOfUnknownKeptParams(options.keepParams ?? [], plans.table, logger.warnOf);
  return new App({ router, injector, planner, plans, logger, options, discovery, cacheFile: discovery.save() });
}

/**
 * Makes an app from the controllers in folders, files, globs or classes.
 * @example
 * const app = await discoverControllers('src/controllers');
 * await app.listen(3000);
 */
export async function discoverControllers(
  paths: NonNullable<AppOptions['controllers']>,
  options?: Omit<AppOptions, 'controllers'>,
): Promise<App> {
  if (paths === undefined) {
    throw new RouterError('ERR_OPTION', "Say where the controllers are, as in discoverControllers('src/controllers').");
  }
  if (typeof options === 'function' || (options && Object.hasOwn(options, 'controllers'))) {
    warnOfCall('discoverControllers reads controllers only from its first argument', 'Put several in an array.');
  }
  return createApp({ ...options, controllers: paths });
}
