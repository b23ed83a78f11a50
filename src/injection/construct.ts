import { fault } from '../errors/faults';
import { Context } from '../http/context';
import type { Class } from '../support/classes';
import { copyDefault } from '../values/value-plan';
import { createBuilder, listValueDeclarations } from './builder';
import { resolverOf, rootContainer } from './container';
import { DependencyWalk } from './dependencies';
import { orderedParams } from './order';
import { locateClass, readSignature } from './signature';

/**
 * Builds a controller from values in the order of `constructorParams`, with services from tsyringe's root container.
 * The values are not converted. For tests, and for code that must survive a rearranging of properties.
 * @example construct(PostController, 7, 'hello-world')
 */
export function construct<T extends object>(type: Class<T>, ...values: unknown[]): T {
  const signature = readSignature(type);
  const ordered = orderedParams(type);
  if (values.length > ordered.length) {
    const takes = `It takes: ${ordered.map(({ name }) => name).join(', ') || 'none'}.`;
    throw fault('ERR_CONSTRUCTOR', `construct got ${values.length} values for ${type.name}`, locateClass(type), takes);
  }
  const walk = new DependencyWalk(rootContainer, type, () => locateClass(type));
  const services = signature.positions
    .filter(({ token }) => token !== undefined)
    .map(({ token }) => {
      // There is no request here.
      if (token === Context) return undefined;
      walk.needOf(token);
      return resolverOf([token])(rootContainer)[0];
    });
  const given = listValueDeclarations(signature).map((each) => {
    const value = values[ordered.indexOf(each)];
    return value === undefined ? copyDefault(each.options.default) : value;
  });
  return createBuilder(type, signature)(given, services) as T;
}
