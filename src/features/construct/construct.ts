import { createBuilder, listValueDeclarations } from '../../core/controllers/constructors/builder';
import { listOrderedParams } from '../../core/controllers/constructors/order';
import { readSignature, type Signature } from '../../core/controllers/constructors/signature';
import { fault } from '../../engine/errors/faults';
import { Context } from '../../engine/http/context';
import { locateClass } from '../../engine/services/locate-class';
import { Scopes } from '../../engine/services/scopes';
import { rootContainer } from '../../engine/services/tsyringe';
import type { Class } from '../../engine/support/classes';
import { ignore } from '../../engine/support/promises';
import { copyDefault } from '../../engine/values/value-plan';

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

function resolveServices(type: Class, { parameters }: Signature): unknown[] {
  const tokens = parameters.map(({ token }) => token);
  const scopes = new Scopes(rootContainer, { error: ignore, warnOf: ignore });
  scopes.explore(tokens, () => locateClass(type), type);
  const { container } = scopes.app;
  return tokens
    .filter((token) => token !== undefined)
    .map((token) => (token === Context ? undefined : container.resolveArguments([token])[0]));
}
