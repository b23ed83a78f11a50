import type { DependencyContainer } from 'tsyringe';
import type { HookDeclaration } from '../../engine/declarations/metadata';
import { fault, Faults, type Place } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import { Context } from '../../engine/http/context';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { DirectPlan } from '../../engine/services/direct-plan';
import { findClassOf, listHooks } from '../../engine/services/hooks';
import { locateClass } from '../../engine/services/locate-class';
import { Scopes } from '../../engine/services/scopes';
import { ServiceGraph, type GraphFindings } from '../../engine/services/service-graph';
import {
  intercept,
  isDisposable,
  isIntercepted,
  listRegistrations,
  listTokens,
  toDependency,
  type Registration,
} from '../../engine/services/tsyringe';
import { classChain, isClass, type Class } from '../../engine/support/classes';
import { andThen } from '../../engine/support/promises';
import { listNumericParams } from '../../engine/values/text-value';
import type { DeclaredValue, ValuePlan } from '../../engine/values/value-plan';
import type { TrialScope } from '../../features/factories/factory-scopes';
import { warnOfPromisedService, warnOfUndeclaredPromise } from '../../features/factories/watcher';
import type { Router } from '../table/router';
import { createBuilder, type Builder } from './constructors/builder';
import { planClassValues } from './constructors/class-values';
import type { Signature } from './constructors/signature';
import { Recipes, refuseHooks, runAtStart, type OwnClass, type Recipe, type Sharing } from './definitions';
import type { InjectionHooks, PlanService } from './injection-hooks';
import { planLoader } from './loaders';
import { planValue } from './plan-value';
import { RequestResolver } from './request-resolver';

/** How a request gets a controller, page or middleware object. */
export interface InstancePlan {
  /** What must be read from the request first. */
  readonly values: readonly ValuePlan[];
  readonly signature?: Signature;
  /** Gives a promise only while a start hook that it depends on, or a rule on its properties, is running. */
  readonly get: (values: readonly unknown[], ctx: Context) => object | Promise<object>;
}

interface InjectionOptions {
  readonly route?: CompiledRoute;
  /** `scope: 'request'`. */
  readonly scoped?: boolean;
  readonly isMiddleware?: boolean;
  readonly place: () => Place;
}

/**
 * Plans how the classes of one app are built, by one rule: nothing that was made for one request is seen by another.
 * A class that reaches request values, the Context or a `ContainerScoped` service is built for each request.
 */
export class Injector {
  readonly scopes: Scopes;
  readonly resolver: RequestResolver;
  readonly #container: DependencyContainer;
  readonly #logger: AppLogger;
  readonly #findings: GraphFindings;
  readonly #hooks: InjectionHooks;
  readonly #planInstance: PlanService = (type, place) => {
    const { get } = this.plan(type, { place });
    return (ctx) => get([], ctx);
  };
  readonly #recipes: Recipes;
  readonly #plansByClass = new Map<Class, Map<string, InstancePlan>>();

  constructor(container: DependencyContainer, router: Router, logger: AppLogger, hooks: InjectionHooks) {
    this.#hooks = hooks;
    this.#container = container;
    this.#logger = logger;
    this.#findings = {
      router,
      warn: logger.warnOf,
      onService: hooks.onService,
      faults: new Map(),
      factoryConsumers: new Map(),
    };
    this.scopes = new Scopes(container, router, logger, (registration, value) => {
      if (value instanceof Promise) this.#onPromise(registration);
    });
    this.#recipes = new Recipes(container, this.scopes.app, this.#findings);
    this.resolver = new RequestResolver(this.scopes, this.#recipes);
  }

  planValue(declared: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
    const { place } = declared;
    const fromHook = this.#hooks.onValue.map((hook) => hook(declared, this.#planInstance)).find(Boolean);
    const plan =
      fromHook ??
      planValue(declared, route, (load) =>
        planLoader(load, place, this.#container, (token) => this.#planService(token, place)),
      );
    for (const warning of plan.warnings ?? []) this.#logger.warnOf(warning);
    return plan;
  }

  /**
   * The class that is registered under a name. For a value or a factory, it is the class of the resolved object,
   * or `Function` if that is a function.
   */
  findRegisteredClass(token: string, place: () => Place): Class | undefined {
    const { provider } = listRegistrations(this.#container, token).at(-1) ?? {};
    if (!provider) return undefined;
    if (isClass(provider.useClass)) return provider.useClass;
    const value = runAtStart(token, place, () => this.scopes.inspect(token));
    if (value === undefined || value === null || isClass(value)) {
      const problem = `The container's "${token}" is neither a function nor an instance`;
      throw fault('ERR_HANDLER', problem, place(), 'Register a function with useValue, or a class with useClass.');
    }
    return (typeof value === 'function' ? Function : value.constructor) as Class;
  }

  /** @param token what the container knows it as, if that is not the class */
  plan(type: Class, options: InjectionOptions, token: Class | string = type): InstancePlan {
    const { route, scoped = false, isMiddleware = false } = options;
    if (!route || token !== type) return this.#createPlan(type, options, token);

    // Most routes of a class, and of a middleware class, differ in nothing that its plan depends on.
    const key = `${scoped} ${isMiddleware} ${listNumericParams(route).join()}`;
    const plans = this.#plansByClass.get(type) ?? new Map<string, InstancePlan>();
    const plan = plans.get(key) ?? this.#createPlan(type, options, token);
    this.#plansByClass.set(type, plans.set(key, plan));
    return plan;
  }

  /** Builds an entry of the app's `services`, so that its hooks run. */
  addService(token: unknown): void {
    const place = (): Place => (isClass(token) ? locateClass(token) : { label: 'The app option "services"' });
    const recipe = this.#recipes.findForToken(token, place);
    const instance = this.#findShared(recipe, takeResolved, { place });
    if (instance instanceof Promise) warnOfPromisedService(recipe.name, place(), this.#logger);
    if (instance !== undefined) return;
    const problem = `${recipe.name} is one of the app's services, but depends on what only a request has`;
    throw fault('ERR_SERVICE', problem, place(), 'It cannot take the Context or a ContainerScoped service.');
  }

  /** For a table that is planned anew, as the container may have changed too. */
  forgetPlans(): void {
    this.#plansByClass.clear();
  }

  /** The registered classes whose hooks will not run, each with its first hook. */
  listUnreachedHooks(): { type: Class; hook: HookDeclaration }[] {
    const reached = this.scopes.hooks.instances.flatMap((instance) => classChain(findClassOf(instance)!));
    const registrations = [...listTokens(this.#container)].flatMap((token) =>
      listRegistrations(this.#container, token).slice(-1),
    );
    return [...new Set(registrations.map(({ provider }) => provider.useClass))].filter(isClass).flatMap((type) => {
      const [hook] = listHooks(type);
      return hook && !reached.includes(type) ? { type, hook } : [];
    });
  }

  #createPlan(type: Class, options: InjectionOptions, token: Class | string): InstancePlan {
    const recipe = this.#recipes.find(type, token, options.place, options.scoped);
    const { own, hooked } = recipe;
    const values = own ? planClassValues(own.type, own.signature, (each) => this.planValue(each, options.route)) : [];
    const build = own ? this.#createBuilder(own, values, token) : takeResolved;

    const shared = values.length === 0 ? this.#findShared(recipe, build, options) : undefined;
    const create = shared ? () => shared : this.#planPerRequest(recipe, build, options);
    const check = own && this.#hooks.onInstance.map((hook) => hook(own.type, values, this.#planInstance)).find(Boolean);
    const get: InstancePlan['get'] = check
      ? (read, ctx) => andThen(create(read, ctx), (instance) => check(instance, ctx))
      : create;
    if (hooked.length === 0) return { values, signature: own?.signature, get };
    return {
      values,
      signature: own?.signature,
      // Under the route cache, a file's hooks run before its first request.
      get: (read, ctx) => this.scopes.hooks.start(hooked)?.then(() => get(read, ctx)) ?? get(read, ctx),
    };
  }

  #planService(token: unknown, place: () => Place): (ctx: Context) => unknown {
    const recipe = this.#recipes.findForToken(token, place);
    const get = this.#planPerRequest(recipe, takeResolved, { place });
    return (ctx) => this.scopes.hooks.start(recipe.hooked)?.then(() => get([], ctx)) ?? get([], ctx);
  }

  #createBuilder({ type, signature }: OwnClass, values: readonly ValuePlan[], token: unknown): Builder {
    const settlers = values.map(({ settle }) => settle);
    const build = createBuilder(type, signature, settlers);
    if (!isIntercepted(this.#container, token)) return build;
    return (read, services) => intercept(this.#container, token, () => build(read, services));
  }

  /** The one instance that serves every request, unless the class must be built for each. */
  #findShared(recipe: Recipe, build: Builder, options: InjectionOptions): object | undefined {
    if (options.scoped || recipe.reach.isRequestBound) return undefined;
    // Middleware is also built for each request if it takes a disposable, or what a factory makes anew each time.
    const factories = options.isMiddleware ? [...recipe.reach.factories] : [];
    const ignoresContainer = ({ provider }: Registration): boolean => provider.useFactory?.length === 0;
    if (options.isMiddleware && (recipe.reach.hasDisposable || factories.some(ignoresContainer))) return undefined;

    if (recipe.sharing.state === 'untried') recipe.sharing = this.#tryToShare(recipe, build, factories, options.place);
    return recipe.sharing.state === 'shared' ? recipe.sharing.instance : undefined;
  }

  #tryToShare(recipe: Recipe, build: Builder, mustCache: readonly Registration[], place: () => Place): Sharing {
    const { app, factories } = this.scopes;
    const trial = recipe.reach.factories.size > 0 ? this.scopes.openTrial() : undefined;
    const needsRequest = (): boolean =>
      trial !== undefined && (trial.needsRequest || !mustCache.every((each) => factories.isCaching(each, trial)));
    const tryToBuild = (): Sharing => {
      try {
        const services = (trial ?? app).container.resolveArguments(recipe.services);
        if (trial) this.#followDelays(trial, place);
        if (needsRequest()) return { state: 'needs a request' };
        const instance = build([], services);
        app.onBuilt(instance);
        return { state: 'shared', instance };
      } catch (error) {
        if (needsRequest()) return { state: 'needs a request' };
        throw error;
      }
    };

    const sharing = runAtStart(recipe.name, place, () => app.collectHooked(recipe.hooked, tryToBuild));
    if (sharing.state === 'shared') {
      trial?.keep();
    } else if (trial) {
      trial.runChecks();
      this.scopes.end(trial);
    }
    return sharing;
  }

  /** Ends the trial if a service that is not built yet will need a request. */
  #followDelays(trial: TrialScope, place: () => Place): void {
    for (const token of trial.delayedTokens) {
      // A fault is dropped here: it shows when the service is first used.
      const reach = new Faults().attempt(() =>
        new ServiceGraph(this.#container, this.#findings, place).explore([token]),
      );
      if (reach?.isRequestBound) trial.demandRequest();
      for (const registration of reach?.factories ?? []) trial.tryOut(registration);
    }
  }

  #planPerRequest(recipe: Recipe, build: Builder, options: InjectionOptions): InstancePlan['get'] {
    refuseHooks(recipe, options.place);
    const { scopes } = this;
    const { services, reach, own } = recipe;
    const finish = (values: readonly unknown[], resolved: readonly unknown[], ctx: Context): object => {
      const instance = build(values, resolved);
      if (own && isDisposable(instance)) scopes.forRequest(ctx).addDisposable(instance);
      return instance;
    };

    if (reach.isConstant) {
      // Singletons and the Context need no container in the request.
      const constants = runAtStart(recipe.name, options.place, () =>
        services.map((each) => (isContext(each) ? undefined : scopes.app.container.resolveArguments([each])[0])),
      );
      const takesContext = services.map(isContext);
      if (!takesContext.includes(true)) return (values, ctx) => finish(values, constants, ctx);
      return (values, ctx) => {
        const resolved = constants.map((each, index) => (takesContext[index] ? ctx : each));
        return finish(values, resolved, ctx);
      };
    }
    if (reach.factories.size === 0) {
      const plan = new DirectPlan(scopes.app, services, reach.parametersByClass);
      return (values, ctx) => finish(values, plan.resolveArguments(scopes.forRequest(ctx)), ctx);
    }
    // A factory may bring up a singleton with hooks that nothing had shown at start.
    return (values, ctx) => {
      const hooked: object[] = [];
      const resolved = scopes.app.collectHooked(hooked, () =>
        scopes.forRequest(ctx).container.resolveArguments(services),
      );
      return scopes.hooks.start(hooked)?.then(() => finish(values, resolved, ctx)) ?? finish(values, resolved, ctx);
    };
  }

  #onPromise(registration: Registration): void {
    const { factoryConsumers } = this.#findings;
    for (const consumer of factoryConsumers.get(registration) ?? []) {
      warnOfUndeclaredPromise(this.scopes.describe(registration), consumer, this.#logger);
    }
    factoryConsumers.delete(registration);
  }
}

const takeResolved: Builder = (_values, [instance]) => instance as object;

function isContext(parameter: unknown): boolean {
  const { token, multiple, transform } = toDependency(parameter);
  return token === Context && !multiple && !transform;
}
