import type { Plugin } from '../../core/app/plugin';
import type { PlanService } from '../../core/controllers/injection-hooks';
import { planBodyValue } from './values/body-value';
import { Constraints } from './values/constraints';
import { planPropertyRules } from './values/property-rules';
import { planQueryValue } from './values/query-value';

/** Reads `@Body` and `@Query`, and applies class-validator's rules to a controller's properties. */
export const modelsPlugin: Plugin = {
  name: 'models',
  setup(host) {
    let constraints: Constraints | undefined;
    const getConstraints = (planService: PlanService): Constraints => {
      constraints ??= new Constraints(planService);
      return constraints;
    };
    host.onValue((declared, planService) => {
      const { decorator } = declared.declaration;
      if (decorator === 'Body') return planBodyValue(declared, getConstraints(planService));
      return decorator === 'Query' ? planQueryValue(declared, getConstraints(planService)) : undefined;
    });
    host.onInstance((type, values, planService) => planPropertyRules(type, values, getConstraints(planService)));
  },
};
