import { Lifecycle } from 'tsyringe';
import { Context } from '../http/context';
import type { Class } from '../support/classes';
import type { AppScope } from './app-scope';
import type { RequestScope } from './child-scope';
import type { Scopes } from './scopes';
import type { Dependencies } from './service-graph';
import { isDisposable, Resolution, toDependency, type Registration } from './tsyringe';

/** Gives one argument of a constructor. */
type ArgumentStep = (scope: RequestScope, resolution: Resolution) => unknown;

/** Plans how a request gets the arguments for a constructor that depends on no factory. */
export function planArguments(
  scopes: Scopes,
  parameters: readonly unknown[],
  { isConstant, parametersByClass }: Dependencies,
): (ctx: Context) => unknown[] {
  if (isConstant) {
    // Singletons and the Context need no scope in the request.
    const takesContext = parameters.map(isContext);
    const constants = parameters.map((each) =>
      isContext(each) ? undefined : scopes.app.container.resolveArguments([each])[0],
    );
    if (!takesContext.includes(true)) return () => constants;
    return (ctx) => constants.map((each, index) => (takesContext[index] ? ctx : each));
  }
  const plan = new DirectPlan(scopes.app, parametersByClass);
  const steps = parameters.map((parameter) => plan.planParameter(parameter));
  return (ctx) => {
    const scope = scopes.forRequest(ctx);
    const resolution = new Resolution();
    return steps.map((step) => step(scope, resolution));
  };
}

function isContext(parameter: unknown): boolean {
  const { token, multiple, transform } = toDependency(parameter);
  return token === Context && !multiple && !transform;
}

/**
 * Builds a request's services without making it a container. It knows plain classes, singletons, values,
 * `ContainerScoped` classes and the Context. Anything else is left to the request's container, and so is a token that
 * has been registered anew or given an interceptor since the plan was made.
 */
class DirectPlan {
  readonly #app: AppScope;
  readonly #parametersByClass: ReadonlyMap<Class, readonly unknown[]>;
  readonly #constructions = new Map<Class, ArgumentStep>();

  /** @param parametersByClass what each class that may be built directly takes. */
  constructor(app: AppScope, parametersByClass: ReadonlyMap<Class, unknown[]>) {
    this.#app = app;
    this.#parametersByClass = parametersByClass;
  }

  /** The step gives what the request's container would. */
  planParameter(parameter: unknown): ArgumentStep {
    const askContainer: ArgumentStep = (scope, resolution) => scope.container.resolveParams(resolution)(parameter);
    const { token, multiple, transform } = toDependency(parameter);
    if (multiple || transform) return askContainer;

    const { container } = this.#app;
    const registration = container.getRegistration(token);
    const direct = this.#planToken(token, registration);
    if (!direct) return askContainer;
    return (scope, resolution) =>
      scope.isPlain && container.resolvesPlainly(token, registration)
        ? direct(scope, resolution)
        : askContainer(scope, resolution);
  }

  #planToken(token: unknown, registration: Registration | null): ArgumentStep | undefined {
    if (token === Context) return (scope) => scope.ctx;
    if (!registration) return this.#planConstruction(token);

    const app = this.#app;
    const { provider, options } = registration;
    if (options.lifecycle === Lifecycle.Singleton) return () => app.container.provide(registration);
    if (provider.useFactory || provider.useToken !== undefined) return undefined;
    if (provider.useValue !== undefined && provider.useValue !== null) {
      return () => {
        app.onBuilt(provider.useValue);
        return provider.useValue;
      };
    }

    const construct = this.#planConstruction(provider.useClass);
    if (options.lifecycle === Lifecycle.Transient) return construct;
    if (options.lifecycle !== Lifecycle.ContainerScoped || !construct) return undefined;
    return (scope, resolution) => scope.provide(registration, () => construct(scope, resolution));
  }

  #planConstruction(token: unknown): ArgumentStep | undefined {
    const type = token as Class;
    const parameters = this.#parametersByClass.get(type);
    if (!parameters) return undefined;
    const planned = this.#constructions.get(type);
    if (planned) return planned;

    const steps: ArgumentStep[] = [];
    const construct: ArgumentStep = (scope, resolution) => {
      const instance = new type(...(steps.map((step) => step(scope, resolution)) as never[])) as object;
      if (isDisposable(instance)) scope.addDisposable(instance);
      return instance;
    };
    this.#constructions.set(type, construct);
    steps.push(...parameters.map((parameter) => this.planParameter(parameter)));
    return construct;
  }
}
