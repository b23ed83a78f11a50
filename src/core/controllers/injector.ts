import type { DependencyContainer } from 'tsyringe';
import type { HookDeclaration } from '../../engine/declarations/metadata';
import { fault, type Place } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { Context } from '../../engine/http/context';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { findClassOf, listHooks } from '../../engine/services/hooks';
import { locateClass } from '../../engine/services/locate-class';
import { Scopes } from '../../engine/services/scopes';
import type { Dependencies } from '../../engine/services/service-graph';
import {
  describeToken,
  intercept,
  isDisposable,
  isIntercepted,
  listRegistrations,
  listTokens,
  type Registration,
} from '../../engine/services/tsyringe';
import { classChain, classOf, isClass, type Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import { andThen } from '../../engine/support/promises';
import { Lazy } from '../../engine/support/slot';
import { listNumericParams } from '../../engine/values/text-value';
import type { DeclaredValue, ValuePlan } from '../../engine/values/value-plan';
import type { Router } from '../table/router';
import { createBuilder, type Builder } from './constructors/builder';
import { planClassValues } from './constructors/class-values';
import type { Signature } from './constructors/signature';
import { Definitions, refuseHooks, runAtStart, type OwnClass, type ServiceDefinition } from './definitions';
import type { InjectionHooks, PlanService } from './injection-hooks';
import { planValue } from './plan-value';
import { resolveInRequest } from './request-resolver';

const directPlanModule = new Lazy(
  () => require('../../engine/services/direct-plan') as typeof import('../../engine/services/direct-plan'),
);
const loadersModule = new Lazy(() => require('./loaders') as typeof import('./loaders'));

/** How a request gets a controller, page or middleware object. */
export interface InstancePlan {
  /** What must be read from the request first. */
  readonly values: readonly ValuePlan[];
  readonly signature?: Signature;
  /** One instance serves every request, whatever a factory does. */
  readonly isShared?: boolean;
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
 * A class that depends on request values, the Context or a `ContainerScoped` service is built for each request.
 */
export class Injector {
  readonly scopes: Scopes;
  /** Serves `ctx.resolve`. */
  readonly resolver = {
    resolve: (token: unknown, ctx: Context): unknown => resolveInRequest(token, ctx, this.scopes, this.#definitions),
  };
  readonly #hooks: InjectionHooks;
  readonly #planInstance: PlanService = (type, place) => {
    const { get } = this.plan(type, { place });
    return (ctx) => get([], ctx);
  };
  readonly #definitions: Definitions;
  readonly #plansByClass = new Map<Class, Map<string, InstancePlan>>();

  constructor(container: DependencyContainer, router: Router, logger: AppLogger, hooks: InjectionHooks) {
    this.#hooks = hooks;
    this.scopes = new Scopes(container, logger, router, hooks.onService);
    this.#definitions = new Definitions(this.scopes);
  }

  planValue(declared: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
    const { place } = declared;
    const fromHook = this.#hooks.onValue.map((hook) => hook(declared, this.#planInstance)).find(Boolean);
    const plan =
      fromHook ??
      planValue(declared, route, (load) =>
        loadersModule.get().planLoader(load, place, this.scopes.container, (token) => this.#planService(token, place)),
      );
    for (const warning of plan.warnings ?? []) this.scopes.logger.warnOf(warning);
    return plan;
  }

  /**
   * The class that is registered under a name. For a value or a factory, it is the class of the resolved object,
   * or `Function` if that is a function.
   */
  findRegisteredClass(token: string, place: () => Place): Class | undefined {
    const { provider, read } = listRegistrations(this.scopes.container, token).at(-1) ?? {};
    if (!provider) return undefined;
    if (isClass(provider.useClass)) return provider.useClass;
    if (read && !('useValue' in provider)) {
      const problem = `The handler "${token}" comes from a factory that runs at the start, after routes are planned`;
      throw fault('ERR_HANDLER', problem, place(), 'Provide it with useClass or useValue.');
    }
    const { scopes } = this;
    const resolve = (): unknown =>
      'useValue' in provider ? scopes.app.container.resolve(token) : scopes.factories.inspect(token);
    const value = runAtStart(token, place, resolve);
    if (value === undefined || value === null || isClass(value)) {
      const problem = `The container's "${token}" is neither a function nor an instance`;
      throw fault('ERR_HANDLER', problem, place(), 'Register a function with useValue, or a class with useClass.');
    }
    return typeof value === 'function' ? Function : classOf(value);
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
    const isProvided = this.scopes.providers?.services.includes(token);
    const label = isProvided ? `The provider of "${describeToken(token)}"` : 'The app option "services"';
    const place = (): Place => (isClass(token) && !isProvided ? locateClass(token) : { label });
    const definition = this.#definitions.findForToken(token, place);
    const refuse = (): never => {
      const problem = `${definition.name} is one of the app's services, but depends on what only a request has`;
      throw fault('ERR_SERVICE', problem, place(), 'It cannot take the Context or a ContainerScoped service.');
    };
    if (definition.dependencies.isRequestBound) refuse();
    this.scopes.whenProvided(() => {
      const instance = this.#findShared(definition, takeResolved, { place });
      if (instance === undefined) refuse();
      if (!(instance instanceof Promise)) return;
      this.scopes.logger.warnOf({
        code: 'WARN_HOOK',
        problem: `The service ${definition.name} is a promise, so the hooks of what it gives do not run`,
        places: [place()],
        fix: 'Make the factory synchronous and wait in an @OnStart() method, or await the value and register it with useValue.',
      });
    });
  }

  /** For a table that is planned anew, as the container may have changed too. */
  forgetPlans(): void {
    this.#plansByClass.clear();
  }

  /** The registered classes whose hooks will not run, each with its first hook. */
  listUnreachedHooks(): { type: Class; hook: HookDeclaration }[] {
    const { hooks, providers } = this.scopes;
    const built = hooks.instances.map((instance) => findClassOf(instance)!);
    const reached = [...built, ...(providers?.deferredClasses ?? [])].flatMap(classChain);
    const registrations = [...listTokens(this.scopes.container)].flatMap((token) =>
      listRegistrations(this.scopes.container, token).slice(-1),
    );
    return [...new Set(registrations.map(({ provider }) => provider.useClass))].filter(isClass).flatMap((type) => {
      const [hook] = listHooks(type);
      return hook && !reached.includes(type) ? { type, hook } : [];
    });
  }

  #createPlan(type: Class, options: InjectionOptions, token: Class | string): InstancePlan {
    const definition = this.#definitions.find(type, token, options.place, options.scoped);
    const { own, hooked, dependencies } = definition;
    const values = own ? planClassValues(own.type, own.signature, (each) => this.planValue(each, options.route)) : [];
    const build = own ? this.#createBuilder(own, values, token) : takeResolved;

    const isPerRequest = values.length > 0 || explainPerRequest(dependencies, options) !== undefined;
    if (isPerRequest) refuseHooks(definition, options.place);
    const create = this.#planWhenProvided(() => {
      const shared = this.#findShared(definition, build, options, values.length > 0);
      return shared ? () => shared : this.#planPerRequest(definition, build, options);
    });
    const check = own && this.#hooks.onInstance.map((hook) => hook(own.type, values, this.#planInstance)).find(Boolean);
    const get: InstancePlan['get'] = check
      ? (read, ctx) => andThen(create(read, ctx), (instance) => check(instance, ctx))
      : create;
    // Under the route cache, a file's hooks run before its first request.
    const getStarted: InstancePlan['get'] = (read, ctx) =>
      this.scopes.hooks.start(hooked)?.then(() => get(read, ctx)) ?? get(read, ctx);
    const isShared = !isPerRequest && dependencies.factories.size === 0;
    return { values, signature: own?.signature, isShared, get: hooked.length === 0 ? get : getStarted };
  }

  #planService(token: unknown, place: () => Place): (ctx: Context) => unknown {
    const definition = this.#definitions.findForToken(token, place);
    refuseHooks(definition, place);
    const get = this.#planWhenProvided(() => this.#planPerRequest(definition, takeResolved, { place }));
    return (ctx) => this.scopes.hooks.start(definition.hooked)?.then(() => get([], ctx)) ?? get([], ctx);
  }

  /** No request comes before the start, by which time the plan is made. */
  #planWhenProvided(plan: () => InstancePlan['get']): InstancePlan['get'] {
    let get: InstancePlan['get'] | undefined;
    this.scopes.whenProvided(() => {
      get = plan();
    });
    return get ?? ((values, ctx) => get!(values, ctx));
  }

  #createBuilder({ type, signature }: OwnClass, values: readonly ValuePlan[], token: unknown): Builder {
    const settlers = values.map(({ settle }) => settle);
    const build = createBuilder(type, signature, settlers);
    if (!isIntercepted(this.scopes.container, token)) return build;
    return (read, services) => intercept(this.scopes.container, token, () => build(read, services));
  }

  /** The one instance that serves every request, unless the class must be built for each. */
  #findShared(
    definition: ServiceDefinition,
    build: Builder,
    options: InjectionOptions,
    takesValues = false,
  ): object | undefined {
    const { name, dependencies } = definition;
    const reason = takesValues ? 'it takes request values' : explainPerRequest(dependencies, options);
    if (reason) {
      debug('lifetime: %s is built for each request, as %s', name, reason);
      return undefined;
    }
    if (definition.shared === undefined) {
      const mustCache = options.isMiddleware ? [...dependencies.factories] : [];
      definition.shared = this.#buildShared(definition, build, mustCache, options.place) ?? null;
      const lifetime = definition.shared ? 'once' : 'for each request';
      if (dependencies.factories.size > 0) {
        debug('guess: %s is built %s, by a first run of its factories', name, lifetime);
      } else debug('lifetime: %s is built once, as nothing that it takes belongs to a request', name);
    }
    return definition.shared ?? undefined;
  }

  /** Gives nothing if a factory turns out to need a request. */
  #buildShared(
    { name, services, dependencies, hooked }: ServiceDefinition,
    builder: Builder,
    mustCache: readonly Registration[],
    place: () => Place,
  ): object | undefined {
    const { scopes } = this;
    const build = (resolved: readonly unknown[]): object => {
      const instance = builder([], resolved);
      scopes.app.onBuilt(instance);
      return instance;
    };
    return runAtStart(name, place, () =>
      dependencies.factories.size > 0
        ? scopes.factories.tryToShare({ services, hooked, mustCache, build, place })
        : scopes.app.collectHooked(hooked, () => build(scopes.app.container.resolveArguments(services))),
    );
  }

  #planPerRequest(definition: ServiceDefinition, build: Builder, options: InjectionOptions): InstancePlan['get'] {
    refuseHooks(definition, options.place);
    const { scopes } = this;
    const { name, services, dependencies, own } = definition;
    const finish = (values: readonly unknown[], resolved: readonly unknown[], ctx: Context): object => {
      const instance = build(values, resolved);
      if (own && isDisposable(instance)) scopes.forRequest(ctx).addDisposable(instance);
      return instance;
    };

    if (dependencies.factories.size === 0) {
      const { planArguments } = directPlanModule.get();
      const resolve = runAtStart(name, options.place, () => planArguments(scopes, services, dependencies));
      return (values, ctx) => finish(values, resolve(ctx), ctx);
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
}

/** Why one instance cannot serve every request, as far as that shows before any factory runs. */
function explainPerRequest(dependencies: Dependencies, { scoped, isMiddleware }: InjectionOptions): string | undefined {
  if (scoped) return "it has scope: 'request'";
  if (dependencies.isRequestBound) return 'it depends on the Context or a ContainerScoped service';
  if (!isMiddleware) return undefined;
  if (dependencies.hasDisposable) return 'it is middleware that takes a disposable';
  const ignoresContainer = [...dependencies.factories].some(({ provider }) => provider.useFactory?.length === 0);
  return ignoresContainer ? 'it is middleware that takes what a factory without a parameter makes' : undefined;
}

const takeResolved: Builder = (_values, [instance]) => instance as object;
