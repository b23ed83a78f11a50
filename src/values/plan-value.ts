import type { CompiledRoute } from '../routing/compiled-route';
import { planBodyValue } from './body-value';
import { planTextValue } from './text-value';
import type { DeclaredValue, ValuePlan } from './value-plan';

export function planValue(declared: DeclaredValue, route: CompiledRoute | undefined): ValuePlan {
  return declared.declaration.decorator === 'Body' ? planBodyValue(declared) : planTextValue(declared, route);
}
