import 'reflect-metadata';
import {
  container as rootContainer,
  injectable,
  instanceCachingFactory,
  instancePerContainerCachingFactory,
  predicateAwareClassFactory,
  type DependencyContainer,
  type Lifecycle,
} from 'tsyringe';
import { Context } from '../http/context';
import { isSharedClass } from '../support/brand';
import type { Class } from '../support/classes';
import { debug } from '../support/debug';
import { ignore } from '../support/promises';
import { isObject } from '../support/type-guards';

// Every private member of tsyringe that we touch is declared in this file.

export { rootContainer };

export type Factory = (container: DependencyContainer) => unknown;

export interface Registration {
  readonly provider: { useClass?: unknown; useToken?: unknown; useValue?: unknown; useFactory?: Factory };
  readonly options: { lifecycle: Lifecycle };
  instance?: unknown;
  /** For a value of the app's providers, which may be `undefined`. It throws until the value is made. */
  readonly read?: () => unknown;
}

/** What one constructor parameter asks for, whichever of tsyringe's decorators says it. */
interface Dependency {
  readonly token: unknown;
  readonly multiple?: boolean;
  readonly isOptional?: boolean;
  readonly transform?: unknown;
  readonly transformArgs?: readonly unknown[];
}

/** Holds the `ResolutionScoped` services of one call to `resolve`. */
export class Resolution {
  #scoped: Map<Registration, unknown> | undefined;

  get scopedResolutions(): Map<Registration, unknown> {
    this.#scoped ??= new Map();
    return this.#scoped;
  }
}

interface TokenMap<T> {
  has(token: unknown): boolean;
  entries(): Iterable<[unknown, T[]]>;
  setAll(token: unknown, values: T[]): void;
}

/** The class of tsyringe's containers, which it does not export. */
export declare class InternalContainer {
  constructor(parent: InternalContainer);
  parent: InternalContainer | undefined;
  readonly _registry: TokenMap<Registration>;
  interceptors: Record<'preResolution' | 'postResolution', TokenMap<unknown>>;
  disposables: Set<object>;
  disposed: boolean;
  register(...args: unknown[]): this;
  beforeResolution(...args: unknown[]): void;
  afterResolution(...args: unknown[]): void;
  createChildContainer(): InternalContainer;
  resolve(token: unknown, resolution?: Resolution, isOptional?: boolean): unknown;
  resolveAll(token: unknown, resolution?: Resolution, isOptional?: boolean): unknown[];
  getRegistration(token: unknown): Registration | null;
  getAllRegistrations(token: unknown): Registration[] | null;
  resolveRegistration(registration: Registration, resolution: Resolution): unknown;
  resolveParams(resolution: Resolution): (parameter: unknown) => unknown;
  construct(type: unknown, resolution: Resolution): unknown;
  executePreResolutionInterceptor(token: unknown, kind: string): void;
  executePostResolutionInterceptor(token: unknown, result: unknown, kind: string): void;
}

export function internals(container: DependencyContainer): InternalContainer {
  return container as unknown as InternalContainer;
}

/** The last one is what `resolve` uses. */
export function listRegistrations(container: DependencyContainer, token: unknown): Registration[] {
  return internals(container).getAllRegistrations(token) ?? [];
}

/** Every token that the container or one of its ancestors has looked up or registered. */
export function listTokens(container: DependencyContainer): Set<unknown> {
  const tokens = new Set<unknown>();
  for (let each: InternalContainer | undefined = internals(container); each; each = each.parent) {
    for (const [token] of each._registry.entries()) tokens.add(token);
  }
  return tokens;
}

/** Whether `beforeResolution` or `afterResolution` watches the token. */
export function isIntercepted(container: DependencyContainer, token: unknown): boolean {
  const { preResolution, postResolution } = internals(container).interceptors;
  return preResolution.has(token) || postResolution.has(token);
}

/** Runs the token's interceptors around something that we build in the container's place. */
export function intercept<T>(container: DependencyContainer, token: unknown, build: () => T): T {
  internals(container).executePreResolutionInterceptor(token, 'Single');
  const result = build();
  internals(container).executePostResolutionInterceptor(token, result, 'Single');
  return result;
}

/** What `@inject` and its kin say, by position. */
export function readInjectionTokens(type: Class): Record<number, unknown> {
  return (Reflect.getOwnMetadata('injectionTokens', type) ?? {}) as Record<number, unknown>;
}

export function toDependency(parameter: unknown): Dependency {
  if (!isDescriptor(parameter)) return { token: toOwnToken(parameter) };
  const token = toOwnToken(parameter.token);
  return token === parameter.token ? parameter : { ...parameter, token };
}

function isDescriptor(parameter: unknown): parameter is Dependency {
  return isObject(parameter) && 'token' in parameter;
}

/** The Context of another installed copy means ours. */
export function toOwnToken(token: unknown): unknown {
  return isSharedClass(token, 'Context') ? Context : token;
}

/** The class `Router`, of any installed copy of this package. */
export function isRouterToken(token: unknown): boolean {
  return isSharedClass(token, 'Router');
}

/** What gives the class behind `delay(() => Service)`. Nothing for any other token. */
export function unwrapDelay(token: unknown): (() => unknown) | undefined {
  return isObject(token) && 'wrap' in token ? (token.wrap as () => unknown) : undefined;
}

/** The name of whatever tsyringe resolves. */
export function describeToken(parameter: unknown): string {
  const { token } = toDependency(parameter);
  const delayed = unwrapDelay(token);
  if (delayed) return describeToken(delayed());
  return typeof token === 'function' ? token.name : String(token);
}

/** Tells tsyringe what a class's constructor takes, whether or not TypeScript recorded it. */
export function declareInjectable(type: Class, tokens: readonly unknown[]): void {
  const recorded: unknown = Reflect.getOwnMetadata('design:paramtypes', type);
  Reflect.defineMetadata('design:paramtypes', [...tokens], type);
  injectable()(type as never);
  if (recorded) Reflect.defineMetadata('design:paramtypes', recorded, type);
  else Reflect.deleteMetadata('design:paramtypes', type);
}

/** By tsyringe's rule, which takes a field as well as a method. */
export function isDisposable(instance: object): boolean {
  const { dispose } = instance as { dispose?: unknown };
  return typeof dispose === 'function' && dispose.length === 0;
}

/** Which of tsyringe's helpers has made a factory. */
type FactoryHelper = 'instanceCaching' | 'perContainer' | 'predicateAware';

// Every factory of one helper has the same text. The samples come from the same copy, so a minifier changes both alike.
const HELPERS = new Map<string, FactoryHelper>([
  [String(instanceCachingFactory(ignore)), 'instanceCaching'],
  [String(instancePerContainerCachingFactory(ignore)), 'perContainer'],
  [String(predicateAwareClassFactory(() => true, Object, Object)), 'predicateAware'],
]);

const helpersByFactory = new WeakMap<Factory, FactoryHelper | undefined>();

/** Nothing for a factory of the user's own. */
export function findHelper(factory: Factory | undefined): FactoryHelper | undefined {
  if (!factory) return undefined;
  if (!helpersByFactory.has(factory)) {
    const helper = HELPERS.get(Function.prototype.toString.call(factory));
    if (helper) debug("guess: a factory is tsyringe's %s one, by its text", helper);
    helpersByFactory.set(factory, helper);
  }
  return helpersByFactory.get(factory);
}
