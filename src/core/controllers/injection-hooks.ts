import type { Place } from '../../engine/errors/faults';
import type { Context } from '../../engine/http/context';
import type { ServiceListener } from '../../engine/services/service-graph';
import type { Class } from '../../engine/support/classes';
import type { DeclaredValue, ValuePlan } from '../../engine/values/value-plan';

/** Plans how a request gets an instance of a class from the app's container. Throws if it cannot. */
export type PlanService = (type: Class, place: () => Place) => (ctx: Context) => object | Promise<object>;

/** Checks a new controller, and gives it back. */
export type CheckProperties = (instance: object, ctx: Context) => object | Promise<object>;

/** The hooks of the seam that are called as a class is planned. */
export interface InjectionHooks {
  readonly onValue: readonly ((declared: DeclaredValue, planService: PlanService) => ValuePlan | undefined)[];
  readonly onInstance: readonly ((
    type: Class,
    values: readonly ValuePlan[],
    planService: PlanService,
  ) => CheckProperties | undefined)[];
  readonly onService: readonly ServiceListener[];
}
