import { inspect } from 'node:util';
import { keepChanges } from '../../core/app/app';
import type { MiddlewareStage, PlannedRoute } from '../../core/app/planned-route';
import type { InnerHost } from '../../core/app/plugin';
import type { Host, Plugin, RouteInfo } from '../../core/app/seam';
import type { WarningCode } from '../../engine/errors/codes';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Warning } from '../../engine/errors/warnings';
import { isExpressMiddleware, isMiddleware, type Middleware } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { isClass, type Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { logError } from '../../engine/support/logger';
import { TEXT, type Rules } from '../../engine/support/option-rules';
import { ignore, isThenable } from '../../engine/support/promises';
import { getMessage } from '../../engine/support/thrown';
import { isFunction, isObject, isString } from '../../engine/support/type-guards';
import { toRouteInfo } from './route-info';

/** The plugins that are set up together, and how many outermost middleware they have added to each stage. */
interface Batch extends Record<MiddlewareStage, number> {
  /** Only until then can a plugin take part in the start. */
  isBeforeStart: boolean;
}

const WARNING_RULES: Rules = {
  code: TEXT,
  problem: TEXT,
  message: TEXT,
  fix: TEXT,
  route: ['a RouteInfo', (value) => isObject(value) && value.record instanceof RouteRecord],
};

/** The apps that cannot list their routes now: asking would plan them, too early or without end. */
const planning = new WeakSet<InnerHost>();

export async function setUpAll(inner: InnerHost, plugins: readonly Plugin[]): Promise<void> {
  for (const [index, plugin] of plugins.entries()) checkPlugin(plugin, `plugins[${index}]`);
  planning.add(inner);
  inner.onReady(() => planning.delete(inner));
  const batch = { before: 0, use: 0, isBeforeStart: true };
  for (const plugin of plugins) await runHook(plugin, 'setup', () => plugin.setup(createHost(inner, plugin, batch)));
  batch.isBeforeStart = false;
}

export async function register(inner: InnerHost, plugin: Plugin): Promise<void> {
  checkPlugin(plugin, 'What app.register got');
  const batch = { before: 0, use: 0, isBeforeStart: false };
  await runHook(plugin, 'setup', () => plugin.setup(createHost(inner, plugin, batch)));
}

export function describe(inner: InnerHost): readonly RouteInfo[] {
  if (planning.has(inner)) {
    const fix = 'Ask in onReady or later, or use what onPlanned is given.';
    throw fault('ERR_PLUGIN', 'describe() was called before the routes are planned', undefined, fix);
  }
  const { records, routes } = inner.getTable();
  return records.map((record) => {
    const planned = inner.describeRoute(record);
    return toRouteInfo(inner.router, planned?.compiled ?? routes.get(record)!, planned);
  });
}

function checkPlugin(given: unknown, what: string): void {
  if (isObject(given) && isString(given.name) && given.name !== '' && isFunction(given.setup)) return;
  const fix = `${isFunction(given) ? 'If this makes one, call it. ' : ''}A plugin is { name, setup(host) }.`;
  throw fault('ERR_OPTION', `${what} is no plugin: ${inspect(given, { depth: 0 })}`, undefined, fix);
}

function blame({ name }: Plugin, hook: string, cause: unknown, place?: Place): Error {
  return fault('ERR_PLUGIN', `The plugin "${name}" failed in ${hook}: ${getMessage(cause)}`, place, '', { cause });
}

async function runHook<Result>(plugin: Plugin, hook: string, run: () => Result): Promise<Awaited<Result>> {
  try {
    return await run();
  } catch (cause) {
    throw blame(plugin, hook, cause);
  }
}

/** Gives hooks only copies, and puts the plugin's name on whatever goes wrong in them. */
function createHost(inner: InnerHost, plugin: Plugin, batch: Batch): Host {
  const { router, options, logger } = inner;
  const toInfo = (route: PlannedRoute): RouteInfo => toRouteInfo(router, route.compiled, route);

  function checkStartHook(name: string, hook: unknown): void {
    checkFunction(name, hook);
    if (batch.isBeforeStart) return;
    throw new Error(`It is too late for ${name}. Call it in the setup of a plugin in the app option "plugins".`);
  }

  /** Has the routes planned again, so that the hook misses none. */
  function checkPlanningHook(name: string, hook: unknown): void {
    checkFunction(name, hook);
    router.registry.version++;
  }

  function runInPlanning<Result>(hook: string, run: () => Result, route?: PlannedRoute): Result {
    const { version } = router.registry;
    const wasPlanning = planning.has(inner);
    planning.add(inner);
    try {
      const result = run();
      if (isThenable(result)) {
        result.then(ignore, ignore);
        throw new Error('It gave a promise, and planning cannot wait. Await what the hook needs in setup.');
      }
      if (router.registry.version === version) return result;
      throw new Error('It added routes or hooks while routes were being planned. Add them in setup or onReady.');
    } catch (cause) {
      throw blame(plugin, hook, cause, route && { label: route.record.title, source: route.source });
    } finally {
      if (!wasPlanning) planning.delete(inner);
    }
  }

  return {
    router,
    options: { cwd: options.cwd, versions: options.versions && { ...options.versions } },
    addLocator(locator) {
      checkStartHook('addLocator', isObject(locator) && locator.locate);
      inner.addLocator({ locate: (...args) => runHook(plugin, 'its locator', () => locator.locate(...args)) });
    },
    onTable(hook) {
      checkPlanningHook('onTable', hook);
      inner.onTable(({ records }, isSound, faults) => {
        if (isSound) faults.attempt(() => runInPlanning('onTable', () => hook({ records: [...records] })));
      });
    },
    onService(hook) {
      checkStartHook('onService', hook);
      const seen = new Set<Class>();
      inner.onService((type) => {
        if (!seen.has(type)) runInPlanning('onService', () => hook(type));
        seen.add(type);
      });
    },
    onRoute(hook) {
      checkPlanningHook('onRoute', hook);
      inner.onRoute((route) => runInPlanning('onRoute', () => checkGuards(hook(toInfo(route))), route));
    },
    onPlanned(hook) {
      checkPlanningHook('onPlanned', hook);
      inner.onPlanned((routes, { faults }) => {
        if (faults.empty) faults.attempt(() => runInPlanning('onPlanned', () => hook(routes.map(toInfo))));
      });
    },
    onReady(hook) {
      checkStartHook('onReady', hook);
      inner.onReady(() => runHook(plugin, 'onReady', hook));
    },
    addOutermost(stage, label, run) {
      const isPlain = isFunction(run) && !isClass(run) && !isExpressMiddleware(run);
      if (!['before', 'use'].includes(stage) || !isString(label) || !isPlain) {
        throw new TypeError("addOutermost takes 'before' or 'use', a label, and a function (ctx, next).");
      }
      inner.addOutermost(stage, label, stage === 'before' ? keepChanges({ label, run }).run : run, batch[stage]++);
    },
    onError(hook) {
      checkFunction('onError', hook);
      const report = (failure: unknown): void => logError(logger, failure, `The plugin "${plugin.name}" failed`);
      inner.onError((error, ctx) => {
        ctx.exchange.lifetime.holdUntil(runHook(plugin, 'onError', () => hook(error, ctx)).catch(report));
      });
    },
    onResponse(listener) {
      checkFunction('onResponse', listener);
      inner.onResponse(listener);
    },
    warn(warning) {
      inner.warn(readWarning(warning));
    },
    describe: () => describe(inner),
  };
}

function checkFunction(name: string, given: unknown): void {
  const expected = name === 'addLocator' ? 'an object with locate(router, context)' : 'a function';
  if (!isFunction(given)) throw new TypeError(`${name} takes ${expected}.`);
}

/** Anything else may have been meant as a guard, so the route is not served without it. */
function checkGuards<Given extends Middleware | readonly Middleware[] | void>(given: Given): Given {
  if (given === undefined || isThenable(given) || toList<unknown>(given).every(isMiddleware)) return given;
  throw new TypeError(`It must return middleware or nothing, and gave ${inspect(given, { depth: 0 })}.`);
}

function readWarning(given: Parameters<Host['warn']>[0] | string): Warning {
  const fields: Partial<Exclude<typeof given, string>> & { message?: string } = isString(given)
    ? { problem: given }
    : given;
  const { code = 'WARN_PLUGIN', message, problem = message, fix = '', route } = fields ?? {};
  if (!problem) throw new TypeError('warn takes { code, problem, fix, route }.');
  checkOptions('field of a warning', WARNING_RULES, fields);
  const places = route ? [{ label: route.record.title, source: route.source }] : [];
  return { code: code as WarningCode, problem, places, fix };
}
