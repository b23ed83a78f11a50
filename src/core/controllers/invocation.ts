import { ownMetadata } from '../../engine/declarations/metadata';
import { fault, Faults, type Place } from '../../engine/errors/faults';
import type { Context } from '../../engine/http/context';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { classChain, type Class } from '../../engine/support/classes';
import { lazyParameterDefault } from '../../engine/support/parse-function';
import { SCALARS } from '../../engine/values/scalars';
import { createValueReader, type ValuePlan } from '../../engine/values/value-plan';
import type { Injector, InstancePlan } from './injector';

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** For each parameter of a handler, its value. A hole gets the Context. */
export function planParameters(
  type: Class,
  method: string,
  route: CompiledRoute,
  injector: Injector,
): (ValuePlan | undefined)[] {
  const lineage = classChain(type);
  // An override without decorators of its own is called as the method that it overrides.
  const owner = lineage.findLast((each) => {
    const { params, routes } = ownMetadata(each)?.methods.get(method) ?? {};
    return params?.size || routes?.length;
  });
  const declared = (owner && ownMetadata(owner)?.methods.get(method)?.params) ?? new Map<number, never>();
  const types = (owner && Reflect.getOwnMetadata('design:paramtypes', owner.prototype as object, method)) as
    unknown[] | undefined;
  // A wrapping decorator hides the arity, so without metadata one more parameter is assumed.
  const assumed = types ? 0 : 1;
  const throughDecorated = [...declared.keys()].map((index) => index + 1 + assumed);
  const count = Math.max(1, readArity(type, method), types?.length ?? 0, ...throughDecorated);

  const called = (type.prototype as Methods)[method];
  const faults = new Faults();
  const plans = Array.from({ length: count }, (_, index) => {
    const declaration = declared.get(index);
    const label = `${type.name}.${method}, parameter ${index + 1}`;
    if (declaration) {
      const place = (): Place => ({ label, source: declaration.source() });
      const findCalled = lazyParameterDefault(called, index);
      // A wrapper passes `undefined` on to the method as written. An override that names the parameter speaks for itself.
      const isOverridden = called !== (owner!.prototype as Methods)[method] && index < readArity(type, method);
      const findWritten = lazyParameterDefault(isOverridden ? undefined : declaration.method, index);
      const findDefault: ValuePlan['findDefault'] = () => findCalled() ?? findWritten();
      return faults.attempt(() =>
        injector.planValue({ declaration, declaredType: types?.[index], place, findDefault }, route),
      );
    }
    if (SCALARS.has(types?.[index])) {
      const fix = "Add @RouteParam('name'), @QueryParam('name') or @Header('name').";
      faults.add(
        fault(
          'ERR_VALUE',
          'A parameter without a decorator gets the Context, but this one expects a value',
          { label, source: route.record.source },
          fix,
        ),
      );
    }
    return undefined;
  });
  faults.throwIfAny();
  return plans;
}

/** Counts only those that the method names: `planParameters` may assume one more. */
export function countContextParameters(
  type: Class,
  method: string,
  parameters: readonly (ValuePlan | undefined)[],
): number {
  return parameters.slice(0, readArity(type, method)).filter((plan) => plan === undefined).length;
}

function readArity(type: Class, method: string): number {
  return (type.prototype as Methods)[method]?.length ?? 0;
}

/** Reads every value first, so that a bad request builds nothing. Only middleware is given `next`. */
export function createInvoker(
  instance: InstancePlan,
  method: string,
  parameters: readonly (ValuePlan | undefined)[],
): (ctx: Context, next?: unknown) => unknown {
  const plans = [...instance.values, ...parameters.filter((plan) => plan !== undefined)];
  const valueIndexes = parameters.map((plan) => plan && plans.indexOf(plan));
  const onlyContext = parameters.length <= 1 && !parameters[0];
  const { get } = instance;
  const callOn = (target: Methods, values: readonly unknown[], ctx: Context, next: unknown): unknown => {
    if (next) ctx.exchange.lifetime.throwIfTimedOut();
    else ctx.exchange.lifetime.throwIfLate();
    if (onlyContext) return next ? target[method]!(ctx, next) : target[method]!(ctx);
    return target[method]!(...valueIndexes.map((index) => (index === undefined ? ctx : values[index])));
  };
  const call = (values: readonly unknown[], ctx: Context, next: unknown): unknown => {
    const target = get(values, ctx);
    if (target instanceof Promise) return target.then((started) => callOn(started as Methods, values, ctx, next));
    return callOn(target as Methods, values, ctx, next);
  };
  return plans.length === 0 ? (ctx, next) => call(plans, ctx, next) : createValueReader(plans, call);
}
