import type { BuiltInPlugin } from '../../core/app/plugin';
import type { PlanService } from '../../core/controllers/injection-hooks';
import { findFilter } from '../../core/controllers/returns';
import { Lazy } from '../../engine/support/slot';
import { listRules } from './class-rules';
import { Constraints } from './values/constraints';

const constraintsModule = new Lazy(() => require('./values/constraints') as typeof import('./values/constraints'));
const dataValueModule = new Lazy(() => require('./values/data-value') as typeof import('./values/data-value'));
const returnsModule = new Lazy(() => require('./returns') as typeof import('./returns'));
const propertyRulesModule = new Lazy(
  () => require('./values/property-rules') as typeof import('./values/property-rules'),
);

/** Reads `@Body` and `@Query`, and applies class-validator's rules to a controller's properties. */
export const modelsPlugin: BuiltInPlugin = {
  name: 'models',
  setup(host) {
    let constraints: Constraints | undefined;
    const getConstraints = (planService: PlanService): Constraints => {
      const { Constraints } = constraintsModule.get();
      constraints ??= new Constraints(planService);
      return constraints;
    };
    host.onValue((declared, planService) => {
      const { decorator } = declared.declaration;
      if (decorator !== 'Body' && decorator !== 'Query') return undefined;
      const { planBodyValue, planQueryValue } = dataValueModule.get();
      return (decorator === 'Body' ? planBodyValue : planQueryValue)(declared, getConstraints(planService));
    });
    host.onInstance((type, values, planService) => {
      if (!values.some(({ declaration }) => declaration.property) || listRules(type, []).length === 0) return undefined;
      const { planPropertyRules } = propertyRulesModule.get();
      return planPropertyRules(type, values, getConstraints(planService), host.warn);
    });
    host.onRoute((route) => {
      if (findFilter(route.replies)) returnsModule.get().warnOfUnknownFields(route, host.warn);
    });
  },
};
