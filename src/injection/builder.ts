import type { ValueDeclaration } from '../decorators/metadata';
import type { Class } from '../support/classes';
import type { ValuePlan } from '../values/value-plan';
import type { Signature } from './signature';

/** The values that a class takes: those of its constructor, then its other properties. */
export function listValueDeclarations({ positions, properties }: Signature): ValueDeclaration[] {
  return [...new Set([...positions.flatMap(({ value }) => value ?? []), ...properties])];
}

/**
 * Makes an instance from the values of `listValueDeclarations` and the services, both in order.
 * @param settlers for each value, what decides once the property's initializer is known
 */
export function createBuilder(
  type: Class,
  signature: Signature,
  settlers: readonly ValuePlan['settle'][] = [],
): (values: readonly unknown[], services: readonly unknown[]) => object {
  const declarations = listValueDeclarations(signature);
  let serviceCount = 0;
  // A value's index, or the complement of a service's. A position with neither reads past the values.
  const slots = signature.positions.map(({ value, token }) =>
    value ? declarations.indexOf(value) : token === undefined ? 2 ** 20 : ~serviceCount++,
  );
  const properties = signature.properties.map((declaration) => {
    const index = declarations.indexOf(declaration);
    return { name: declaration.property!, index, passed: slots.includes(index), settle: settlers[index] };
  });

  return (values, services) => {
    const args = slots.map((slot) => (slot < 0 ? services[~slot] : values[slot]));
    const instance = new type(...(args as never[])) as Record<string, unknown>;
    for (const { name, index, passed, settle } of properties) {
      const own = instance[name];
      if (passed && own !== undefined) continue;
      const value = settle ? settle(values[index], own) : values[index];
      if (value !== undefined) instance[name] = value;
    }
    return instance;
  };
}

const INERT: unknown = new Proxy(function () {}, {
  get: (_, key) => (key === 'then' ? undefined : key === Symbol.toPrimitive ? () => '' : INERT),
  apply: () => INERT,
  construct: () => INERT as object,
});

/** An instance built from stand-ins that do nothing, only to see its initializers. */
export function buildSample(type: Class, { positions }: Signature): Record<string, unknown> {
  try {
    const sample = new type(...(positions.map(() => INERT) as never[]));
    return Object.fromEntries(Object.entries(sample).filter(([, value]) => value !== INERT));
  } catch {
    return {};
  }
}
