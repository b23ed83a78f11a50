import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { allMetadata } from '../../engine/declarations/metadata';
import { fault, formatFault, type Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { AppScope } from '../../engine/services/app-scope';
import { listHooks } from '../../engine/services/hooks';
import { ServiceGraph, type GraphFindings, type Reach } from '../../engine/services/service-graph';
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
export interface Recipe {
  readonly name: string;
  /** Missing when the container builds the class. */
  readonly own?: OwnClass;
  /** What the container resolves: the constructor's services, or else the class itself. */
  readonly services: readonly unknown[];
  readonly reach: Reach;
  /** The instances with hooks that must have started before the class is used. */
  readonly hooked: object[];
  sharing: Sharing;
}

/** Whether one instance can serve every request. Only running its factories shows that. */
export type Sharing =
  | { readonly state: 'untried' }
  | { readonly state: 'shared'; readonly instance: object }
  | { readonly state: 'needs a request' };

/** Works out each class's recipe once for an app. */
export class Recipes {
  readonly #container: DependencyContainer;
  readonly #app: AppScope;
  readonly #findings: GraphFindings;
  readonly #ownRecipes = new Map<Class, Recipe>();
  readonly #containerRecipes = new Map<unknown, Recipe>();

  constructor(container: DependencyContainer, app: AppScope, findings: GraphFindings) {
    this.#container = container;
    this.#app = app;
    this.#findings = findings;
  }

  find(type: Class, token: Class | string, place: () => Place, scoped?: boolean): Recipe {
    const registration = listRegistrations(this.#container, token).at(-1);
    const registeredClass = registration?.provider.useClass;
    const built = isClass(registeredClass) ? registeredClass : type;
    const takesValues = allMetadata(built).some(({ properties, params }) => properties.size + params.size > 0);
    if (registration && isSingleInstance(registration) && (takesValues || scoped)) {
      const problem = `${type.name} is a singleton, but ${takesValues ? 'takes request values' : "has scope: 'request'"}`;
      const fix = 'Replace @singleton() with @injectable(), or take the values as parameters of its methods.';
      throw fault('ERR_SERVICE', problem, place(), fix);
    }

    if (registration && !takesValues) return this.findForToken(token, place);
    const recipe = this.#ownRecipes.get(built) ?? this.#createOwnRecipe(built, place);
    this.#ownRecipes.set(built, recipe);
    return recipe;
  }

  /** For whatever the container resolves by itself. */
  findForToken(token: unknown, place: () => Place): Recipe {
    const recipe = this.#containerRecipes.get(token) ?? this.#createRecipe(describeToken(token), [token], place);
    // Each call of `delay` makes a new token.
    if (!unwrapDelay(token)) this.#containerRecipes.set(token, recipe);
    return recipe;
  }

  #createOwnRecipe(type: Class, place: () => Place): Recipe {
    const signature = readSignature(type, place);
    if (signature.warning) this.#findings.warn(signature.warning);
    const parameters = signature.positions.map(({ token }) => token);
    return { ...this.#createRecipe(type.name, parameters, place, type), own: { type, signature } };
  }

  #createRecipe(name: string, parameters: readonly unknown[], place: () => Place, consumer?: Class): Recipe {
    const reach = new ServiceGraph(this.#container, this.#findings, place).explore(parameters, consumer);
    const app = this.#app;
    const hooked: object[] = [];
    // What has hooks must exist at start, even if only a request will ask for it.
    for (const [registration, token] of reach.hookedTokens) {
      const isDefault = listRegistrations(this.#container, token).at(-1) === registration;
      const resolve = (): unknown => (isDefault ? app.container.resolve(token) : app.container.provide(registration));
      runAtStart(describeToken(token), place, () => app.collectHooked(hooked, resolve));
    }
    const services = parameters.filter((parameter) => parameter !== undefined);
    return { name, services, reach, hooked, sharing: { state: 'untried' } };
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

/** For a recipe that is followed in each request. */
export function refuseHooks({ name, own, reach }: Recipe, place: () => Place): void {
  const type = [own?.type, ...reach.hookedClasses].find((each) => listHooks(each).length > 0);
  const [hook] = listHooks(type);
  if (!type || !hook) return;
  const reason = type.name === name ? '' : `, as ${name} is`;
  const problem = `${type.name} has @${hook.decorator}, but is built for each request${reason}`;
  const places = [{ label: `${type.name}.${hook.method}`, source: hook.source() }, place()];
  const fix = 'Move the hook to a @singleton(). To clean up after each request, give the class a dispose() method.';
  throw new RouterError('ERR_SERVICE', formatFault(problem, places, fix));
}
