import { Lifecycle } from 'tsyringe';
import { allMetadata } from '../../engine/declarations/metadata';
import { fault, formatFault, type Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { listHooks } from '../../engine/services/hooks';
import type { Scopes } from '../../engine/services/scopes';
import type { Dependencies } from '../../engine/services/service-graph';
import { describeToken, listRegistrations, unwrapDelay, type Registration } from '../../engine/services/tsyringe';
import { isClass, type Class } from '../../engine/support/classes';
import { getMessage } from '../../engine/support/thrown';
import { readSignature, type Signature } from './constructors/signature';

/** A class whose constructor we call ourselves, as it takes request values or is not registered. */
export interface OwnClass {
  readonly type: Class;
  readonly signature: Signature;
}

/** How a class is made, whether we build it or the container does. It holds for every route of the class. */
export interface ServiceDefinition {
  readonly name: string;
  /** Missing when the container builds the class. */
  readonly own?: OwnClass;
  /** What the container resolves: the constructor's services, or else the class itself. */
  readonly services: readonly unknown[];
  readonly dependencies: Dependencies;
  /** The instances with hooks that must have started before the class is used. */
  readonly hooked: object[];
  /** The one instance for all requests, or `null` if its factories have shown that it needs a request. Unset until tried. */
  shared?: object | null;
}

/** Works out each class's definition once for an app. */
export class Definitions {
  readonly #scopes: Scopes;
  readonly #byOwnClass = new Map<Class, ServiceDefinition>();
  readonly #byToken = new Map<unknown, ServiceDefinition>();

  constructor(scopes: Scopes) {
    this.#scopes = scopes;
  }

  find(type: Class, token: Class | string, place: () => Place, scoped?: boolean): ServiceDefinition {
    const registration = listRegistrations(this.#scopes.container, token).at(-1);
    const registeredClass = registration?.provider.useClass;
    const built = isClass(registeredClass) ? registeredClass : type;
    const takesValues = allMetadata(built).some(({ properties, params }) => properties.size + params.size > 0);
    if (registration && isSingleInstance(registration) && (takesValues || scoped)) {
      const problem = `${type.name} is a singleton, but ${takesValues ? 'takes request values' : "has scope: 'request'"}`;
      const fix = 'Replace @singleton() with @injectable(), or take the values as parameters of its methods.';
      throw fault('ERR_SERVICE', problem, place(), fix);
    }

    if (registration && !takesValues) return this.findForToken(token, place);
    const definition = this.#byOwnClass.get(built) ?? this.#defineOwn(built, place);
    this.#byOwnClass.set(built, definition);
    return definition;
  }

  /** For whatever the container resolves by itself. */
  findForToken(token: unknown, place: () => Place): ServiceDefinition {
    const definition = this.#byToken.get(token) ?? this.#define(describeToken(token), [token], place);
    // Each call of `delay` makes a new token, which would fill the map.
    if (!unwrapDelay(token)) this.#byToken.set(token, definition);
    return definition;
  }

  #defineOwn(type: Class, place: () => Place): ServiceDefinition {
    const signature = readSignature(type, place);
    if (signature.warning) this.#scopes.logger.warnOf(signature.warning);
    const parameters = signature.parameters.map(({ token }) => token);
    return { own: { type, signature }, ...this.#define(type.name, parameters, place, type) };
  }

  #define(name: string, parameters: readonly unknown[], place: () => Place, consumer?: Class): ServiceDefinition {
    const dependencies = this.#scopes.explore(parameters, place, consumer);
    const { app } = this.#scopes;
    const hooked: object[] = [];
    // What has hooks must exist at start, even if only a request will ask for it.
    for (const [registration, token] of dependencies.hookedTokens) {
      const isDefault = listRegistrations(this.#scopes.container, token).at(-1) === registration;
      const resolve = (): unknown => (isDefault ? app.container.resolve(token) : app.container.provide(registration));
      this.#scopes.whenProvided(() =>
        runAtStart(describeToken(token), place, () => app.collectHooked(hooked, resolve)),
      );
    }
    const services = parameters.filter((parameter) => parameter !== undefined);
    return { name, services, dependencies, hooked };
  }
}

function isSingleInstance({ provider, options }: Registration): boolean {
  return options.lifecycle === Lifecycle.Singleton || 'useValue' in provider;
}

/** Runs users' constructors and factories. */
export function runAtStart<T>(name: string, place: () => Place, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const problem = `Building ${name} failed: ${getMessage(cause)}`;
    throw fault('ERR_SERVICE', problem, place(), 'Mend the constructor or factory that threw.', { cause });
  }
}

/** For a class that is built for each request. */
export function refuseHooks({ name, own, dependencies }: ServiceDefinition, place: () => Place): void {
  const type = [own?.type, ...dependencies.hookedClasses].find((each) => listHooks(each).length > 0);
  const [hook] = listHooks(type);
  if (!type || !hook) return;
  const reason = type.name === name ? '' : `, as ${name} is`;
  const problem = `${type.name} has @${hook.decorator}, but is built for each request${reason}`;
  const places = [{ label: `${type.name}.${hook.method}`, source: hook.source() }, place()];
  const fix = 'Move the hook to a @singleton(). To clean up after each request, give the class a dispose() method.';
  throw new RouterError('ERR_SERVICE', formatFault(problem, places, fix));
}
