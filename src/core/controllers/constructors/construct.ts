import { fault } from '../../../engine/errors/faults';
import { Context } from '../../../engine/http/context';
import { AppScope } from '../../../engine/services/app-scope';
import { HookRunner } from '../../../engine/services/hooks';
import { locateClass } from '../../../engine/services/locate-class';
import { ServiceGraph } from '../../../engine/services/service-graph';
import { rootContainer } from '../../../engine/services/tsyringe';
import type { Class } from '../../../engine/support/classes';
import { ignore } from '../../../engine/support/promises';
import { copyDefault } from '../../../engine/values/value-plan';
import { createBuilder, listValueDeclarations } from './builder';
import { listOrderedParams } from './order';
import { readSignature, type Signature } from './signature';

/**
 * Builds a controller from values in the order of `constructorParams`, with services from tsyringe's root container.
 * The values are not converted. For tests, and for code that must survive a rearranging of properties.
 * @example construct(PostController, 7, 'hello-world')
 */
export function construct<T extends object>(type: Class<T>, ...values: unknown[]): T {
  if (typeof type !== 'function') {
    throw fault('ERR_CONSTRUCTOR', 'construct takes a class first', undefined, 'Write construct(PostController, 7).');
  }
  const signature = readSignature(type);
  const ordered = listOrderedParams(type);
  if (values.length > ordered.length) {
    const takes = `It takes: ${ordered.map(({ name }) => name).join(', ') || 'none'}.`;
    throw fault('ERR_CONSTRUCTOR', `construct got ${values.length} values for ${type.name}`, locateClass(type), takes);
  }
  const services = resolveServices(type, signature);
  const given = listValueDeclarations(signature).map((each) => {
    const value = values[ordered.indexOf(each)];
    return value === undefined ? copyDefault(each.options.default) : value;
  });
  return createBuilder(type, signature)(given, services) as T;
}

function resolveServices(type: Class, { positions }: Signature): unknown[] {
  const parameters = positions.map(({ token }) => token);
  const findings = { warn: ignore, faults: new Map(), factoryConsumers: new Map() };
  new ServiceGraph(rootContainer, findings, () => locateClass(type)).explore(parameters, type);

  const { container } = new AppScope(rootContainer, new HookRunner(console), {});
  return parameters
    .filter((parameter) => parameter !== undefined)
    .map((parameter) => (parameter === Context ? undefined : container.resolveArguments([parameter])[0]));
}
