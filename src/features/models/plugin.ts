import type { Plugin } from '../../core/app/plugin';
import type { PlanService } from '../../core/controllers/injection-hooks';
import { listRules } from './class-rules';
import { Constraints } from './values/constraints';

/** Reads `@Body` and `@Query`, and applies class-validator's rules to a controller's properties. */
export const modelsPlugin: Plugin = {
  name: 'models',
  setup(host) {
    let constraints: Constraints | undefined;
    const getConstraints = (planService: PlanService): Constraints => {
      const { Constraints } = require('./values/constraints') as typeof import('./values/constraints');
      constraints ??= new Constraints(planService);
      return constraints;
    };
    host.onValue((declared, planService) => {
      const { decorator } = declared.declaration;
      if (decorator !== 'Body' && decorator !== 'Query') return undefined;
      const { planBodyValue, planQueryValue } = require('./values/data-value') as typeof import('./values/data-value');
      return (decorator === 'Body' ? planBodyValue : planQueryValue)(declared, getConstraints(planService));
    });
    host.onInstance((type, values, planService) => {
      if (!values.some(({ declaration }) => declaration.property) || listRules(type, []).length === 0) return undefined;
      const { planPropertyRules } = require('./values/property-rules') as typeof import('./values/property-rules');
      return planPropertyRules(type, values, getConstraints(planService));
    });
  },
};
