import { warnOfCall } from '../engine/errors/call-warning';
import { checkOptions } from '../engine/errors/option-errors';
import { RouterError } from '../engine/errors/router-error';
import { AppLogger, collectWarnings } from '../engine/errors/warnings';
import { isThenable } from '../engine/support/promises';
import { isPlainObject } from '../engine/support/type-guards';
import { App } from './app/app';
import { APP_RULES, type AppOptions } from './app/options';
import { AppParts } from './app/parts';
import { builtInPlugins } from './app/plugin';
import { ClassFinder } from './finder/class-finder';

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
  const parts = new AppParts(options, logger, new ClassFinder(options));
  const { router, discovery, hooks } = parts;
  const { faults } = discovery;
  for (const plugin of builtInPlugins.get()) {
    const setting = plugin.setup(parts.host);
    // Under jest, a start that takes more turns may run into the time between two tests, when no file can load.
    if (isThenable(setting)) await setting;
  }

  // Find: the ClassFinder turns folders and globs into files.
  discovery.findControllers(options.controllers);
  for (const hook of hooks.onFind) hook();

  // Collect: it loads them, and the @Route decorators of their classes become records in the router.
  const controllers = hooks.replaceLocator.at(-1)?.() ?? discovery;
  await discovery.collect(router, [...hooks.addLocator, controllers, ...(options.locators ?? [])], options.context);
  for (const hook of hooks.onCollected) hook();
  discovery.checkFound(router);
  if (options.services || options.provide) await parts.plans.addServices(options.services ?? [], faults);

  // Rank: by priority, then by how specific each path is.
  const table = router.compileInto(faults);

  // Plan: each route gets its middleware, its values and the arguments of its controller's constructor.
  parts.plans.planAll(table, faults);
  faults.throwIfAny();

  // Serve: a request is matched in the table, and runs its route's plan.
  for (const hook of hooks.onReady) {
    const running = hook();
    if (isThenable(running)) await running;
  }
  return new App(parts);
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
