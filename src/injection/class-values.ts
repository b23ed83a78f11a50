import type { ValueDeclaration } from '../decorators/metadata';
import { Faults } from '../errors/faults';
import type { Class } from '../support/classes';
import { lazyParameterDefault } from '../support/parse-function';
import type { DeclaredValue, ValuePlan } from '../values/value-plan';
import { listValueDeclarations } from './builder';
import { constructorOwner } from './constructor-info';
import { buildSample } from './sample';
import type { Signature } from './signature';

const samples = new WeakMap<Signature, Record<string, unknown>>();

/** Plans each request value that a class takes, in the order that its builder expects. */
export function planClassValues(
  type: Class,
  signature: Signature,
  plan: (declared: DeclaredValue) => ValuePlan,
): ValuePlan[] {
  const faults = new Faults();
  const plans = listValueDeclarations(signature).flatMap(
    (declaration) => faults.attempt(() => plan(describeValue(type, signature, declaration))) ?? [],
  );
  faults.throwIfAny();
  return plans;
}

function describeValue(type: Class, signature: Signature, declaration: ValueDeclaration): DeclaredValue {
  const { property, declaredType, source } = declaration;
  const index = signature.positions.findIndex(({ value }) => value === declaration);
  const label = `${type.name}.${property ?? `constructor, parameter ${index + 1}`}`;
  const isUnseen = declaredType === undefined || declaredType === Object;
  const readInitializer = (): unknown => {
    const sample = samples.get(signature) ?? buildSample(type, signature);
    samples.set(signature, sample);
    return sample[property!];
  };
  return {
    declaration,
    declaredType: isUnseen ? (signature.positions[index]?.type ?? declaredType) : declaredType,
    place: () => ({ label, source: source() }),
    initial: index < 0 ? readInitializer : undefined,
    findDefault: index < 0 ? undefined : lazyParameterDefault(constructorOwner(type), index),
  };
}
