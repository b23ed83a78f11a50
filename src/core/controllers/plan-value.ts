import { TEXT_VALUE_RULES, type ValueOptions } from '../../engine/declarations/value-options';
import { fault } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { Lazy } from '../../engine/support/slot';
import type { Loader } from '../../engine/values/loaded-value';
import { planTextValue } from '../../engine/values/text-value';
import { planWholeValue, type DeclaredValue, type ValuePlan } from '../../engine/values/value-plan';

const loadedValueModule = new Lazy(
  () => require('../../engine/values/loaded-value') as typeof import('../../engine/values/loaded-value'),
);

export function planValue(
  declared: DeclaredValue,
  route: CompiledRoute | undefined,

  planLoader: (load: NonNullable<ValueOptions['load']>) => Loader,
): ValuePlan {
  const { decorator, read, options } = declared.declaration;
  if (read) return planWholeValue(declared, undefined, read);
  if (!Object.hasOwn(options, 'load')) return planTextValue(declared, route);

  checkOptions(`@${decorator} option`, TEXT_VALUE_RULES, options, declared.place);
  if (!options.load) {
    const problem = `@${decorator} got load: undefined, and would give the text in place of the row`;
    throw fault('ERR_VALUE', problem, declared.place(), 'Look for two files that import each other.');
  }
  return loadedValueModule.get().planLoadedValue(declared, route, planLoader(options.load));
}
