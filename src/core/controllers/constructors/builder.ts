import type { ValueDeclaration } from '../../../engine/declarations/metadata';
import type { Class } from '../../../engine/support/classes';
import type { ValuePlan } from '../../../engine/values/value-plan';
import type { Signature } from './signature';

/** Makes an instance from the values of `listValueDeclarations` and the services, both in order. */
export type Builder = (values: readonly unknown[], services: readonly unknown[]) => object;

/** The values that a class takes: those of its constructor, then its other properties. */
export function listValueDeclarations({ parameters, properties }: Signature): ValueDeclaration[] {
  return [...new Set([...parameters.flatMap(({ value }) => value ?? []), ...properties])];
}

/** @param settlers for each value, what chooses between it and the property's initializer */
export function createBuilder(
  type: Class,
  signature: Signature,
  settlers: readonly ValuePlan['settle'][] = [],
): Builder {
  const declarations = listValueDeclarations(signature);
  const injected = signature.parameters.filter(({ token }) => token !== undefined);
  // Each index is -1 where the argument does not come from that list.
  const sources = signature.parameters.map((parameter) => ({
    valueIndex: declarations.indexOf(parameter.value!),
    serviceIndex: injected.indexOf(parameter),
  }));
  const properties = signature.properties.map((declaration) => {
    const index = declarations.indexOf(declaration);
    const isArgument = signature.parameters.some(({ value }) => value === declaration);
    return { name: declaration.property!, index, isArgument, settle: settlers[index] };
  });

  return (values, services) => {
    const args = sources.map(({ valueIndex, serviceIndex }) => {
      if (valueIndex >= 0) return values[valueIndex];
      return serviceIndex >= 0 ? services[serviceIndex] : undefined;
    });
    const instance = new type(...(args as never[])) as Record<string, unknown>;
    for (const { name, index, isArgument, settle } of properties) {
      const initial = instance[name];
      // The constructor has stored its argument, perhaps changed.
      if (isArgument && initial !== undefined) continue;
      const value = settle ? settle(values[index], initial) : values[index];
      if (value !== undefined) instance[name] = value;
    }
    return instance;
  };
}
