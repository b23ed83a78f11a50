import type { CompiledRoute } from '../routing/compiled-route';
import { planBodyValue } from './body-value';
import type { Constraints } from './constraints';
import { planQueryValue } from './query-value';
import { planTextValue } from './text-value';
import { planWholeValue, type DeclaredValue, type ValuePlan } from './value-plan';

export function planValue(
  declared: DeclaredValue,
  route: CompiledRoute | undefined,
  constraints: Constraints,
): ValuePlan {
  const { decorator, read } = declared.declaration;
  if (read) return planWholeValue(declared, undefined, read);
  if (decorator === 'Body') return planBodyValue(declared, constraints);
  return decorator === 'Query' ? planQueryValue(declared, constraints) : planTextValue(declared, route);
}
