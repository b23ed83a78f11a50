import type { Class } from '../support/classes';
import type { Signature } from './signature';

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

/** The properties of an instance that is built from stand-ins, only to see its initializers. */
export function buildSample(type: Class, { positions }: Signature): Record<string, unknown> {
  try {
    const sample = new type(...(positions.map(() => STAND_IN) as never[]));
    return Object.fromEntries(Object.entries(sample).filter(([, value]) => value !== STAND_IN));
  } catch {
    return {};
  }
}
