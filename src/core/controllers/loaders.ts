import type { DependencyContainer } from 'tsyringe';
import type { ValueOptions } from '../../engine/declarations/value-options';
import { fault, type Place } from '../../engine/errors/faults';
import type { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { describeToken, listRegistrations } from '../../engine/services/tsyringe';
import { hasMethod, listMethods, mentionsAssignment } from '../../engine/support/class-members';
import { isClass } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { isFunction } from '../../engine/support/type-guards';
import type { Loader } from '../../engine/values/loaded-value';

/** Gives a request its instance of a service. It is a promise only while a start hook is running. */
type GetService = (ctx: Context) => unknown;

/** @param planService checks the service as a constructor's is checked */
export function planLoader(
  load: NonNullable<ValueOptions['load']>,
  place: () => Place,
  container: DependencyContainer,
  planService: (token: unknown) => GetService,
): Loader {
  if (typeof load === 'function') return { label: load.name || 'load', source: load, run: load as Loader['run'] };

  const [token, method] = load;
  const label = `${describeToken(token)}.${method}`;
  const describeMissing = (known: string[]): RouterError =>
    fault('ERR_VALUE', `The loader ${label} is no method`, place(), suggest(method, known));
  const call = (service: unknown, key: unknown): unknown => {
    const methods = service as Record<string, ((key: unknown) => unknown) | undefined>;
    if (!methods[method]) throw describeMissing([]);
    return methods[method](key);
  };
  const { provider } = listRegistrations(container, token).at(-1) ?? {};
  // What a factory makes is known only once it has run.
  const type: unknown = provider ? provider.useClass : token;
  if (isClass(type) && !hasMethod(type, method) && isFunction(Reflect.get(type, method))) {
    return { label, source: token, method, run: (key) => call(type, key) };
  }
  if (isClass(type) && !hasMethod(type, method) && !mentionsAssignment(type, method)) {
    throw describeMissing(listMethods(type));
  }
  if (provider && 'useValue' in provider && !isFunction(Object(provider.useValue)[method])) {
    throw describeMissing(Object.keys(Object(provider.useValue) as object));
  }

  const getService = planService(token);
  const run: Loader['run'] = (key, ctx) => {
    const service = getService(ctx);
    return service instanceof Promise ? service.then((started) => call(started, key)) : call(service, key);
  };
  return { label, source: token, method, run };
}
