import type { ValueDeclaration } from '../../../engine/declarations/metadata';
import { Faults } from '../../../engine/errors/faults';
import { findConstructorOwner } from '../../../engine/services/constructor-info';
import type { Class } from '../../../engine/support/classes';
import { debug } from '../../../engine/support/debug';
import { lazyParameterDefault } from '../../../engine/support/parse-function';
import { Slot } from '../../../engine/support/slot';
import type { DeclaredValue, Initializer, ValuePlan } from '../../../engine/values/value-plan';
import { listValueDeclarations } from './builder';
import type { Signature } from './signature';

/** Reads what a property starts with from the syntax of its class. */
export const initializers = new Slot<{
  readInitializer(type: Class, name: string, isStandard: boolean): Initializer;
}>();

const samplesBySignature = new WeakMap<Signature, Record<string, unknown>>();

/** Plans each request value that a class takes, in the order that its builder expects. */
export function planClassValues(
  type: Class,
  signature: Signature,
  plan: (declared: DeclaredValue) => ValuePlan,
): ValuePlan[] {
  const faults = new Faults();
  const plans = listValueDeclarations(signature).flatMap(
    (declaration) => faults.attempt(() => plan(toDeclaredValue(type, signature, declaration))) ?? [],
  );
  faults.throwIfAny();
  return plans;
}

function toDeclaredValue(type: Class, signature: Signature, declaration: ValueDeclaration): DeclaredValue {
  const { property, declaredType, source } = declaration;
  const index = signature.parameters.findIndex(({ value }) => value === declaration);
  const label = `${type.name}.${property ?? `constructor, parameter ${index + 1}`}`;
  const isUnknown = declaredType === undefined || declaredType === Object;
  let initializer: Initializer | undefined;
  const findInitializer = (): Initializer => {
    initializer ??= initializers.get().readInitializer(type, property!, Boolean(declaration.isStandard));
    return initializer;
  };
  const initial = (): unknown => {
    const { kind, value } = findInitializer();

    if (kind === 'literal') return value;
    const sample = samplesBySignature.get(signature) ?? buildSample(type, signature);
    samplesBySignature.set(signature, sample);
    return sample[property!];
  };
  return {
    declaration,
    declaredType: isUnknown ? (signature.parameters[index]?.type ?? declaredType) : declaredType,
    place: () => ({ label, source: source() }),
    ...(index < 0
      ? { initial, findInitializer }
      : { findDefault: lazyParameterDefault(findConstructorOwner(type), index) }),
  };
}

/** Stands in for any argument: reading from it, calling it and constructing it all give the stand-in again. */
const STAND_IN: unknown = new Proxy(function () {}, {
  get: (_, key) => {
    // Awaiting it must end, and so must turning it into text.
    if (key === 'then') return undefined;
    return key === Symbol.toPrimitive ? () => '' : STAND_IN;
  },
  apply: () => STAND_IN,
  construct: () => STAND_IN as object,
});

/** The properties of an instance that is built from stand-ins. The start never asks for them. */
function buildSample(type: Class, { parameters }: Signature): Record<string, unknown> {
  debug('guess: the initializers of %s, by building it with stand-ins for its arguments', type.name);
  try {
    const sample = new type(...(parameters.map(() => STAND_IN) as never[]));
    return Object.fromEntries(Object.entries(sample).filter(([, value]) => value !== STAND_IN));
  } catch {
    return {};
  }
}
