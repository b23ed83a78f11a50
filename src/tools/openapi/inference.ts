import type { RoutePlan } from '../../core/controllers/planner';
import type { Class } from '../../engine/support/classes';
import type { Json } from '../../features/models/schema/json-schema';
import type { SchemaOutput } from './schemas';

/** What only a compiler can tell. */
export interface Inference {
  /** `summary`, `description` and `deprecated`, from the handler's JSDoc. */
  describeHandler(plan: RoutePlan): Json;
  /** By status. Empty if the handler is not in the sources. */
  describeResponses(plan: RoutePlan, output: SchemaOutput, describeError: () => Json): Json;
  /** The JSDoc of a member of a class. */
  describeMember(type: Class, name: string): string | undefined;
}
