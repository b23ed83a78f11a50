import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { allMetadata } from '../declarations/metadata';
import { fault, Faults, type Place } from '../errors/faults';
import type { RouterError } from '../errors/router-error';
import type { Warn } from '../errors/warnings';
import { Context } from '../http/context';
import type { Class } from '../support/classes';
import { routersByInstance } from './app-scope';
import { readConstructor, typeImports } from './constructor-info';
import { hasHooks, listHooks } from './hooks';
import {
  declareInjectable,
  describeToken,
  findHelper,
  isDisposable,
  isIntercepted,
  isRouterToken,
  listRegistrations,
  toDependency,
  unwrapDelay,
  type Registration,
} from './tsyringe';

/** A constructor parameter. */
export interface Consumer {
  readonly type: Class;
  readonly index: number;
}

/** What a constructor depends on, through any chain. What a singleton takes counts only for its hooks. */
export interface Dependencies {
  /** The Context, or a `ContainerScoped` service. */
  isRequestBound: boolean;
  /** Apart from the Context itself, resolving them always gives the same objects, and runs no interceptor. */
  isConstant: boolean;
  hasDisposable: boolean;
  /** What a factory resolves shows only when it runs. */
  readonly factories: Set<Registration>;
  /** The classes with hooks that are built anew for whoever takes them. */
  readonly hookedClasses: Set<Class>;
  /** What outlives requests and is or holds something with hooks, dependencies first. */
  readonly hookedTokens: Map<Registration, unknown>;
  /** What tsyringe resolves for the constructor of each class, where that is certain. */
  readonly parametersByClass: Map<Class, unknown[]>;
}

/** Where a walk has come upon a class: as a token that nothing has registered, or as something to build. */
export type ServiceListener = (type: Class, met: 'unregistered' | 'built' | 'built if possible') => void;

/** What the walks of one app have in common. */
export interface GraphFindings {
  /** Missing where there is no app. */
  readonly router?: object;
  readonly warn: Warn;
  readonly onService: readonly ServiceListener[];
  /** By problem, so that a service's fault is reported once, however many classes take it. */
  readonly faults: Map<string, RouterError>;
  readonly factoryConsumers: Map<Registration, Consumer[]>;
}

/** The way from a controller to one dependency. */
interface DependencyPath {
  /** For messages. */
  readonly tokens: readonly unknown[];
  /** The classes that are being built. `delay` empties the list, since it exists to allow a circle. */
  readonly building: readonly Class[];
  /** The nearest singleton on the way. */
  readonly singleton?: SingletonVisit;
  readonly consumer?: Consumer;
  /** A singleton on the way is built already. It is sound whatever its constructor looks like, and only its hooks count. */
  readonly isBehindInstance?: boolean;
}

/** What the walk has found behind one singleton. */
interface SingletonVisit {
  readonly name: string;
  readonly visited: Set<Class>;
  hasHooks: boolean;
  takesRouter?: boolean;
}

/** Follows dependencies without building any, so that a fault shows at start, before any constructor runs. */
export class ServiceGraph {
  readonly #container: DependencyContainer;
  readonly #findings: GraphFindings;
  readonly #place: () => Place;
  readonly #faults = new Faults();
  readonly #visited = new Set<Class>();
  readonly #singletons = new Map<Registration, SingletonVisit>();

  readonly #found: Dependencies = {
    isRequestBound: false,
    isConstant: true,
    hasDisposable: false,
    factories: new Set(),
    hookedClasses: new Set(),
    hookedTokens: new Map(),
    parametersByClass: new Map(),
  };

  constructor(container: DependencyContainer, findings: GraphFindings, place: () => Place) {
    this.#container = container;
    this.#findings = findings;
    this.#place = place;
  }

  /** @param parameters those of the constructor of `type`, with `undefined` for each that is no service */
  explore(parameters: readonly unknown[], type?: Class): Dependencies {
    const start = type ? [type] : [];
    parameters.forEach((parameter, index) => {
      if (parameter === undefined) return;
      this.#visit(parameter, { tokens: start, building: start, consumer: type && { type, index } });
    });
    this.#faults.throwIfAny();
    return this.#found;
  }

  #visit(parameter: unknown, path: DependencyPath): void {
    const { token, multiple, isOptional, transform } = toDependency(parameter);
    if (transform) this.#visit(transform, { ...path, consumer: undefined });
    // A list is not constant: each constructor must get its own, which it may change.
    if (transform || multiple || isIntercepted(this.#container, token)) this.#noteVarying(path);

    const delayed = unwrapDelay(token);
    if (delayed) {
      this.#noteVarying(path);
      return this.#visit(delayed(), { ...path, building: [] });
    }
    if (token === Context) return this.#visitContext(path);
    const registrations = listRegistrations(this.#container, token).slice(multiple ? 0 : -1);
    for (const registration of registrations) this.#visitRegistration(token, registration, path);
    if (registrations.length > 0) return;
    if (this.#findings.router && isRouterToken(token)) {
      if (path.singleton) path.singleton.takesRouter = true;
    } else if (typeof token === 'function') {
      this.#findings.onService.forEach((hook) => hook(token as Class, 'unregistered'));
      this.#visitClass(token as Class, path);
    } else if (!isOptional) {
      this.#refuseUnknown(token, path);
    }
  }

  #visitContext(path: DependencyPath): void {
    if (!path.singleton) {
      this.#found.isRequestBound = true;
      return;
    }
    const problem = `The singleton ${path.singleton.name} depends on the Context, which belongs to one request`;
    this.#refuse(problem, path, Context, SINGLETON_FIX);
  }

  #visitRegistration(token: unknown, registration: Registration, path: DependencyPath): void {
    const { provider, options } = registration;
    if (provider.useFactory) return this.#visitFactory(token, registration, path);
    if (provider.useClass === undefined && provider.useToken === undefined) {
      return this.#noteHooks(token, registration, hasHooks(provider.useValue), path);
    }
    if (options.lifecycle === Lifecycle.Singleton) return this.#visitSingleton(token, registration, path);

    if (options.lifecycle === Lifecycle.ContainerScoped) {
      if (path.singleton) this.#warnOfKeptService(token, path.singleton, path);
      else this.#found.isRequestBound = true;
    }
    this.#noteVarying(path);
    this.#visitProvider(registration, path);
  }

  #visitProvider({ provider }: Registration, path: DependencyPath): void {
    if (typeof provider.useClass === 'function') this.#visitClass(provider.useClass as Class, path);
    else this.#visit(provider.useClass ?? provider.useToken, path);
  }

  #visitFactory(token: unknown, registration: Registration, path: DependencyPath): void {
    const { factoryConsumers } = this.#findings;
    if (path.consumer) {
      factoryConsumers.set(registration, [...(factoryConsumers.get(registration) ?? []), path.consumer]);
    }
    this.#noteVarying(path);
    if (!path.singleton) this.#found.factories.add(registration);
    // It caches one result for each container, so it acts as a ContainerScoped service does.
    if (!path.singleton && findHelper(registration.provider.useFactory) === 'perContainer') {
      this.#found.isRequestBound = true;
    }
    this.#noteHooks(token, registration, listHooks(token).length > 0, path);
  }

  #visitSingleton(token: unknown, registration: Registration, path: DependencyPath): void {
    let singleton = this.#singletons.get(registration);
    const isCircle = path.building.includes(registration.provider.useClass as Class);
    if (!singleton || isCircle) {
      singleton = { name: describeToken(token), visited: new Set(), hasHooks: false };
      this.#singletons.set(registration, singleton);
      const isBehindInstance = path.isBehindInstance || registration.instance !== undefined;
      this.#visitProvider(registration, { ...path, singleton, isBehindInstance });
    }
    this.#noteHooks(token, registration, singleton.hasHooks, path);
    if (singleton.takesRouter) this.#claimRouter(token, registration, singleton);
  }

  /** A singleton that takes the Router is built at start, so that a later app on this container cannot build it with its own. */
  #claimRouter(token: unknown, registration: Registration, { name }: SingletonVisit): void {
    if (registration.instance === undefined) {
      this.#found.hookedTokens.set(registration, token);
    } else if (routersByInstance.get(registration.instance as object) !== this.#findings.router) {
      this.#findings.warn({
        code: 'WARN_SHARED_SERVICE',
        problem: `The singleton ${name} takes the Router, but was built outside this app and so has another router`,
        places: [{ label: name }],
        fix:
          `Let the app build it, as with services: [${name}]. For several apps, make it @injectable(), ` +
          'or register it in a child container for each.',
      });
    }
  }

  #visitClass(type: Class, path: DependencyPath): void {
    if (path.building.includes(type)) {
      const fix = "Break the circle with tsyringe's delay(() => Service).";
      return this.#refuse(`${type.name} depends on itself`, path, type, fix);
    }
    const visited = path.singleton?.visited ?? this.#visited;
    if (visited.has(type)) return;
    visited.add(type);
    this.#findings.onService.forEach((hook) => hook(type, path.isBehindInstance ? 'built if possible' : 'built'));

    const isHooked = listHooks(type).length > 0;
    if (path.singleton) {
      path.singleton.hasHooks ||= isHooked;
    } else {
      this.#found.isConstant = false;
      this.#found.hasDisposable ||= isDisposable(type.prototype as object);
      if (isHooked) this.#found.hookedClasses.add(type);
    }
    const inner = { ...path, tokens: [...path.tokens, type], building: [...path.building, type] };
    this.#declareParameters(type, path).forEach((parameter, index) => {
      this.#visit(parameter, { ...inner, consumer: { type, index } });
    });
  }

  /** Gives what the constructor takes, and tells tsyringe, which may have no metadata to go by. */
  #declareParameters(type: Class, path: DependencyPath): unknown[] {
    const { owner, parameters: declared, hasTypes } = readConstructor(type);
    if (allMetadata(type).some(({ properties }) => properties.size > 0) || declared.some(({ value }) => value)) {
      const problem = `The service ${type.name} asks for request values, which only controllers, pages and middleware get`;
      this.#refuse(problem, path, type, 'Take the Context in its constructor.');
      return [];
    }
    const lastNeeded = declared.findLastIndex(({ token, optional }) => token !== undefined || !optional);
    const parameters = declared.slice(0, lastNeeded + 1).map(({ token }) => token);
    const untypedIndex = parameters.indexOf(undefined);
    if (untypedIndex >= 0) {
      const problem = `Nothing says what parameter ${untypedIndex + 1} of the constructor of ${type.name} takes`;
      const fix = hasTypes
        ? (typeImports.get().explainTypeImport(owner, untypedIndex) ?? NO_CLASS_FIX)
        : explainMissingMetadata(type);
      this.#refuse(problem, path, type, fix);
      return [];
    }
    if (declared.length > 0) declareInjectable(type, parameters);
    // For a constructor without parameters, tsyringe may have noted those of a base class.
    const recorded = Reflect.getMetadata('design:paramtypes', type) as unknown[] | undefined;
    if (declared.length > 0 || !recorded?.length) this.#found.parametersByClass.set(type, parameters);
    return parameters;
  }

  #noteVarying(path: DependencyPath): void {
    if (!path.singleton) this.#found.isConstant = false;
  }

  #noteHooks(token: unknown, registration: Registration, isHooked: boolean, path: DependencyPath): void {
    if (!isHooked) return;
    this.#found.hookedTokens.set(registration, token);
    if (path.singleton) path.singleton.hasHooks = true;
  }

  #warnOfKeptService(token: unknown, singleton: SingletonVisit, path: DependencyPath): void {
    const name = describeToken(token);
    const chain = path.tokens.map(describeToken);
    const fromSingleton = chain.slice(Math.max(0, chain.lastIndexOf(singleton.name)));
    const problem = `The singleton ${singleton.name} keeps the ContainerScoped service ${name} for good`;
    const effect = `All requests share that ${name}, and it is not the one that a request's other classes get.`;
    this.#findings.warn({
      code: 'WARN_SHARED_SERVICE',
      problem: `${problem} (${[...fromSingleton, name].join(' > ')})`,
      places: [{ label: singleton.name }],
      fix: `${effect}\n${SINGLETON_FIX}`,
    });
  }

  #refuseUnknown(token: unknown, path: DependencyPath): void {
    if (token === undefined) {
      const fix = "Two files may import each other: use tsyringe's delay(() => Service).";
      return this.#refuse('A service is undefined', path, token, fix);
    }
    const written = typeof token === 'string' ? `'${token}'` : 'token';
    const fix = `Register it before the app is made: container.register(${written}, { useValue: ... }).`;
    this.#refuse(`Nothing is registered as "${describeToken(token)}"`, path, token, fix);
  }

  /** @param token where the path leads to */
  #refuse(problem: string, path: DependencyPath, token: unknown, fix: string): void {
    if (path.isBehindInstance) return;
    const { faults } = this.#findings;
    const chain = [...path.tokens, token].map(describeToken).join(' > ');
    const error = faults.get(problem) ?? fault('ERR_SERVICE', `${problem} (${chain})`, this.#place(), fix);
    faults.set(problem, error);
    this.#faults.add(error);
  }
}

const SINGLETON_FIX = 'Make it @injectable() or @scoped(Lifecycle.ContainerScoped), or pass the values to its methods.';
const NO_CLASS_FIX =
  'Its type is no class at run time. If the class is imported with "import type", remove "type". ' +
  'For an interface add @inject(token). If two files import each other, add @inject(delay(() => Service)).';

function explainMissingMetadata({ name }: Class): string {
  return (
    `If you make the ${name} yourself, register it before the app is made: container.registerInstance(${name}, ...).\n` +
    `Otherwise ${name} has no type metadata. List what it takes, as in static inject = [Database], ` +
    'or add @injectable() and compile with "emitDecoratorMetadata".'
  );
}
