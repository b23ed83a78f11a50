import type { PlanService } from '../../../core/controllers/injection-hooks';
import type { Place } from '../../../engine/errors/faults';
import type { Warning } from '../../../engine/errors/warnings';
import type { Context } from '../../../engine/http/context';
import { debug } from '../../../engine/support/debug';
import { getMessage } from '../../../engine/support/thrown';
import { buildWrapper, type Constraint, type ConstraintRecord } from '../class-rules';

type GetConstraint = (ctx: Context) => Constraint | Promise<Constraint>;

/** The objects that run class-validator's constraints for one app. */
export class Constraints {
  readonly #planService: PlanService;
  readonly #getters = new Map<ConstraintRecord, GetConstraint>();

  constructor(planService: PlanService) {
    this.#planService = planService;
  }

  /** Finds at start what is wrong with a constraint's services, and gives it as warnings. */
  prepare(record: ConstraintRecord, place: () => Place): Warning[] {
    if (this.#getters.has(record)) return [];
    try {
      this.#getters.set(record, this.#plan(record, place));
      return [];
    } catch (error) {
      this.#getters.set(record, () => record.instance);
      const problem = `The constraint ${record.target.name} gets no services. ${getMessage(error)}`;
      return [
        {
          code: 'WARN_CONSTRUCTOR',
          problem,
          places: [{ label: record.target.name }],
          fix: 'Register what its constructor takes.',
        },
      ];
    }
  }

  find(record: ConstraintRecord, ctx: Context): Constraint | Promise<Constraint> {
    let get = this.#getters.get(record);
    if (!get) {
      get = this.#plan(record, () => ({ label: record.target.name }));
      this.#getters.set(record, get);
    }
    return get(ctx);
  }

  #plan(record: ConstraintRecord, place: () => Place): GetConstraint {
    const { target } = record;
    const wrapper = buildWrapper(record);
    if (wrapper) return () => wrapper;
    const takesServices =
      target.length > 0 || 'inject' in target || Reflect.getMetadata('design:paramtypes', target)?.length > 0;
    if (!takesServices || hasUserContainer()) return () => record.instance;
    return this.#planService(target, place) as GetConstraint;
  }
}

/**
 * Whether `useContainer` was called, which class-validator keeps to itself. Its own container reads nothing of a class,
 * and of two instances it keeps the one that was finished first. One with a Map keeps the last, and others keep none.
 */
function hasUserContainer(): boolean {
  debug('guess: whether useContainer was called, by asking for a probe class');
  let askContainer: (type: new () => object) => unknown;
  let isInspected = false;
  let timesBuilt = 0;
  const finishedFirst = {};
  const inspect = (): undefined => {
    isInspected = true;
  };
  const Probe = new Proxy(class {}, {
    get: inspect,
    construct: () => {
      timesBuilt++;
      if (timesBuilt === 2) return finishedFirst;
      if (timesBuilt === 1) askContainer(Probe);
      return {};
    },
  });
  try {
    // A bundler lets a package be missing only if it is required inside `try`.
    askContainer = (require('class-validator') as typeof import('class-validator')).getFromContainer;
    askContainer(Probe);
    return askContainer(Probe) !== finishedFirst || isInspected;
  } catch {
    return true;
  }
}
