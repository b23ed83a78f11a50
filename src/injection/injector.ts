import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { allMetadata, type ValueDeclaration } from '../decorators/metadata';
import { fault, Faults, type Place } from '../errors/faults';
import { Context } from '../http/context';
import type { CompiledRoute } from '../routing/compiled-route';
import type { Class } from '../support/classes';
import type { Logger } from '../support/logger';
import { getMessage } from '../support/thrown';
import { planBodyValue } from '../values/body-value';
import { planTextValue } from '../values/text-value';
import type { DeclaredValue, ValuePlan } from '../values/value-plan';
import { createBuilder, listValueDeclarations } from './builder';
import { disposeAtEnd, isShared, registrationsOf, resolverOf, scopeOf } from './container';
import { DependencyWalk, isDisposable, Need } from './dependencies';
import { buildSample } from './sample';
import { readSignature, type Signature } from './signature';

/** How a request gets a controller, page or middleware object. */
export interface InstancePlan {
  /** What must be read from the request first. */
  readonly values: readonly ValuePlan[];
  readonly signature?: Signature;
  readonly get: (values: readonly unknown[], ctx: Context) => object;
}

export interface InjectionOptions {
  readonly route?: CompiledRoute;
  /** `scope: 'request'`. */
  readonly scoped?: boolean;
  /** Middleware follows a scoped service into the request, so that it sees the one that the controller sees. */
  readonly isMiddleware?: boolean;
  readonly place: () => Place;
}

/** What holds for a class on every route. */
interface ClassInfo {
  readonly signature: Signature;
  readonly tokens: readonly unknown[];
  readonly needs: readonly number[];
  sample?: Record<string, unknown>;
  instance?: object;
}

/** Plans how the classes of one app are built, and holds those that are built once. */
export class Injector {
  readonly #container: DependencyContainer;
  readonly #logger: Logger;
  readonly #known = new Map<Class, ClassInfo>();
  readonly #resolved = new Map<unknown, object>();

  constructor(container: DependencyContainer, logger: Logger) {
    this.#container = container;
    this.#logger = logger;
  }

  planValue(site: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
    const plan = site.declaration.decorator === 'Body' ? planBodyValue(site) : planTextValue(site, route);
    if (plan.warning) this.#logger.warn(plan.warning);
    return plan;
  }

  /** The class behind a name in the container. Where only a value or a factory stands there, that of its object. */
  classOf(token: string, place: () => Place): Class | undefined {
    const { provider } = registrationsOf(this.#container, token).at(-1) ?? {};
    if (typeof provider?.useClass === 'function') return provider.useClass as Class;
    return provider && (starting(token, place, () => this.#container.resolve<object>(token)).constructor as Class);
  }

  /** @param token what the container knows it as, if that is not the class */
  plan(type: Class, use: InjectionOptions, token: Class | string = type): InstancePlan {
    const registration = registrationsOf(this.#container, token).at(-1);
    const takesValues = allMetadata(type).some(({ properties, params }) => properties.size + params.size > 0);
    if (registration && isShared(registration) && (takesValues || use.scoped)) {
      const problem = `${type.name} is a singleton, but ${takesValues ? 'takes request values' : "has scope: 'request'"}`;
      throw fault(
        'ERR_SERVICE',
        problem,
        use.place(),
        'Replace @singleton() with @injectable(), or take the values as parameters of its methods.',
      );
    }
    if (!registration || takesValues) return this.#planBuilt(type, use);
    return this.#planResolved(token, {
      ...use,
      scoped: use.scoped || registration.options.lifecycle === Lifecycle.ContainerScoped,
    });
  }

  #planResolved(token: Class | string, use: InjectionOptions): InstancePlan {
    const need = new DependencyWalk(this.#container, undefined, use.place).needOf(token);
    const resolve = (container: DependencyContainer): object => container.resolve<object>(token as string);
    if (isPerRequest(need, use)) return { values: [], get: (_, ctx) => resolve(this.#scope(ctx)) };
    const instance = this.#resolved.get(token) ?? starting(token, use.place, () => resolve(this.#container));
    this.#resolved.set(token, instance);
    return { values: [], get: () => instance };
  }

  #planBuilt(type: Class, use: InjectionOptions): InstancePlan {
    const known = this.#known.get(type) ?? this.#learn(type, use.place);
    const { signature } = known;
    const faults = new Faults();
    const values = listValueDeclarations(signature).flatMap(
      (each) => faults.attempt(() => this.planValue(siteOf(type, known, each), use.route)) ?? [],
    );
    faults.throwIfAny();
    const build = createBuilder(
      type,
      signature,
      values.map(({ settle }) => settle),
    );

    if (values.length === 0 && !isPerRequest(Math.max(...known.needs), use)) {
      known.instance ??= starting(type, use.place, () => build([], resolverOf(known.tokens)(this.#container)));
      const { instance } = known;
      return { values, signature, get: () => instance };
    }
    const services = starting(type, use.place, () => this.#planServices(known, use));
    const disposes = isDisposable(type) && !allMetadata(type).some(({ methods }) => methods.has('dispose'));
    const get: InstancePlan['get'] = (read, ctx) => {
      const instance = build(read, services(ctx));
      if (disposes) disposeAtEnd(instance as { dispose(): unknown }, ctx, this.#logger);
      return instance;
    };
    return { values, signature, get };
  }

  /** Takes the cheapest way that is right: no container, the app's, or a child of it. */
  #planServices({ tokens, needs }: ClassInfo, { scoped }: InjectionOptions): (ctx: Context) => readonly unknown[] {
    const resolve = resolverOf(tokens.filter((token) => token !== Context));
    const need = Math.max(Need.nothing, ...needs.filter((_, index) => tokens[index] !== Context));
    const constant = need === Need.nothing && resolve(this.#container);
    const inChild = scoped || need >= Need.scope;
    const others = (ctx: Context): unknown[] => constant || resolve(inChild ? this.#scope(ctx) : this.#container);
    if (!tokens.includes(Context)) return others;
    return (ctx) => {
      const resolved = others(ctx);
      let next = 0;
      return tokens.map((token) => (token === Context ? ctx : resolved[next++]));
    };
  }

  #learn(type: Class, place: () => Place): ClassInfo {
    const signature = readSignature(type, place);
    if (signature.warning) this.#logger.warn(signature.warning);
    const tokens = signature.positions.flatMap(({ token }) => (token === undefined ? [] : [token]));
    const faults = new Faults();
    const needs = tokens.map((token) =>
      faults.attempt(() => new DependencyWalk(this.#container, type, place).needOf(token))!,
    );
    faults.throwIfAny();
    this.#known.set(type, { signature, tokens, needs });
    return this.#known.get(type)!;
  }

  #scope(ctx: Context): DependencyContainer {
    return scopeOf(ctx, this.#container, this.#logger);
  }
}

function isPerRequest(need: number, { scoped, isMiddleware }: InjectionOptions): boolean {
  return scoped === true || need >= (isMiddleware ? Need.scope : Need.request);
}

function siteOf(type: Class, known: ClassInfo, declaration: ValueDeclaration): DeclaredValue {
  const { property, declaredType, source } = declaration;
  const index = known.signature.positions.findIndex(({ value }) => value === declaration);
  const label = `${type.name}.${property ?? `constructor, parameter ${index + 1}`}`;
  const initial = (): unknown => {
    known.sample ??= buildSample(type, known.signature);
    return known.sample[property!];
  };
  return {
    declaration,
    declaredType:
      declaredType === undefined || declaredType === Object
        ? (known.signature.positions[index]?.type ?? declaredType)
        : declaredType,
    place: () => ({ label, source: source() }),
    initial: index < 0 ? initial : undefined,
  };
}

/** Runs users' constructors and factories at start. */
function starting<T>(what: Class | string, place: () => Place, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const problem = `Building ${typeof what === 'string' ? what : what.name} failed: ${getMessage(cause)}`;
    throw fault('ERR_SERVICE', problem, place(), 'Mend the constructor or factory that threw.', { cause });
  }
}
