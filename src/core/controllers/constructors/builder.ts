import type { ValueDeclaration } from '../../../engine/declarations/metadata';
import type { Class } from '../../../engine/support/classes';
import type { ValuePlan } from '../../../engine/values/value-plan';
import type { Signature } from './signature';

/** Where one argument of a constructor comes from. `index` counts among the values, or among the services. */
interface ArgumentSource {
  readonly from: 'value' | 'service' | 'nothing';
  readonly index: number;
}

/** Makes an instance from the values of `listValueDeclarations` and the services, both in order. */
export type Builder = (values: readonly unknown[], services: readonly unknown[]) => object;

/** The values that a class takes: those of its constructor, then its other properties. */
export function listValueDeclarations({ positions, properties }: Signature): ValueDeclaration[] {
  return [...new Set([...positions.flatMap(({ value }) => value ?? []), ...properties])];
}

/** @param settlers for each value, what chooses between it and the property's initializer */
export function createBuilder(
  type: Class,
  signature: Signature,
  settlers: readonly ValuePlan['settle'][] = [],
): Builder {
  const declarations = listValueDeclarations(signature);
  const sources = findArgumentSources(signature, declarations);
  const properties = signature.properties.map((declaration) => {
    const index = declarations.indexOf(declaration);
    const isArgument = signature.positions.some(({ value }) => value === declaration);
    return { name: declaration.property!, index, isArgument, settle: settlers[index] };
  });

  return (values, services) => {
    const args = sources.map(({ from, index }) => {
      if (from === 'value') return values[index];
      return from === 'service' ? services[index] : undefined;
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

function findArgumentSources({ positions }: Signature, declarations: readonly ValueDeclaration[]): ArgumentSource[] {
  const services = positions.filter(({ token }) => token !== undefined);
  return positions.map((position) => {
    if (position.value) return { from: 'value', index: declarations.indexOf(position.value) };
    if (position.token !== undefined) return { from: 'service', index: services.indexOf(position) };
    return { from: 'nothing', index: -1 };
  });
}
