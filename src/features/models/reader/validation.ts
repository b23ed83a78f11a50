import type { ValidationError } from 'class-validator';
import type { Issue } from '../../../engine/errors/http-errors';
import { RouterError } from '../../../engine/errors/router-error';
import type { Class } from '../../../engine/support/classes';
import { andThen, handled, isThenable } from '../../../engine/support/promises';
import { getErrorName } from '../../../engine/support/thrown';
import type { Constraint, ConstraintRecord, RuleArguments } from '../class-rules';
import { MODEL_LIMITS } from '../limits';
import { joinPath } from './issues';
import type { Check, ClassPlan, ReaderPlans, RuledProperty } from './plans';
import { formatRuleMessage } from './rule-message';

/** Gives the object that runs a constraint. A promise while one of its services is starting. */
export type FindConstraint = (record: ConstraintRecord) => Constraint | Promise<Constraint>;

/**
 * Runs class-validator's own constraints on what one request sent, each once, as `validate` would.
 * It is synchronous unless a constraint is not.
 */
export class Validation {
  readonly #plans: ReaderPlans;
  readonly #findConstraint: FindConstraint;
  readonly #sentProperties: ReadonlyMap<object, ReadonlySet<string>> | undefined;
  /** By path and constraint: as in class-validator, a constraint that fails twice on one value is reported once. */
  #issues: Map<string, Issue> | undefined;
  #pending: Promise<unknown>[] | undefined;

  /** @param sentProperties for an instance that was read in part, the only properties to check */
  constructor(
    plans: ReaderPlans,
    findConstraint: FindConstraint,
    sentProperties?: ReadonlyMap<object, ReadonlySet<string>>,
  ) {
    this.#plans = plans;
    this.#findConstraint = findConstraint;
    this.#sentProperties = sentProperties;
  }

  finish(): Issue[] | Promise<Issue[]> {
    const list = (): Issue[] => [...(this.#issues?.values() ?? [])];
    return this.#pending ? Promise.all(this.#pending).then(list) : list();
  }

  checkInstance(instance: object, plan: ClassPlan, path: string): void {
    const sent = this.#sentProperties?.get(instance);
    if (plan.needsLibrary) return this.#wait(this.#askLibrary(instance, path, sent));
    for (const property of plan.ruledProperties) {
      if (this.#issues && this.#issues.size >= MODEL_LIMITS.issues) return;
      if (!sent || sent.has(property.name)) this.checkProperty(instance, property, path, plan.className);
    }
  }

  checkProperty(
    object: object,
    property: RuledProperty,
    holderPath: string,
    targetName = object.constructor.name,
  ): void {
    const value = (object as Record<string, unknown>)[property.name];
    for (const applies of property.conditions) {
      if (!applies(object, value)) return;
    }
    for (const check of property.checks) {
      const { rule, wrapper } = check;
      if (rule.validateIf && !rule.validateIf(object, value)) continue;
      const args = { targetName, property: property.name, object, value, constraints: rule.constraints };
      const verdict = wrapper && this.#run(wrapper, check, args);
      // Nearly every rule holds at once, and then neither a path nor a callback is needed.
      if (verdict !== true) this.#settle(check, args, verdict, property, holderPath);
    }
    if (property.nested) this.#descend(value, property, joinPath(holderPath, property.key));
  }

  /** @param verdict what the check's wrapper has said, if it has one */
  #settle(check: Check, args: RuleArguments, verdict: unknown, { key }: RuledProperty, holderPath: string): void {
    const path = joinPath(holderPath, key);
    const outcome = andThen(check.wrapper ?? this.#findConstraint(check.constraint), (constraint) =>
      andThen(check.wrapper ? verdict : this.#run(constraint, check, args), (isValid) => {
        if (!isValid) this.#report(path, check.constraint.name, formatRuleMessage(check.rule, constraint, args));
      }),
    );
    if (outcome) this.#wait(outcome);
  }

  /**
   * Some rules throw on what any client can send: isEmail, for one, on a lone surrogate, and isNumber on 1e-7 if it
   * counts decimal places. Other errors go on.
   */
  #run(constraint: Constraint, check: Check, args: RuleArguments): unknown {
    try {
      return askConstraint(constraint, check, args);
    } catch (error) {
      const name = getErrorName(error);
      if (name === 'URIError' || (name === 'TypeError' && check.rule.name === 'isNumber')) return false;
      throw error;
    }
  }

  #descend(value: unknown, property: RuledProperty, path: string): void {
    if (value === undefined) return;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        this.#descend(value[index], property, joinPath(path, index));
      }
    } else if (value instanceof Set || value instanceof Map) {
      const entries = value instanceof Map ? value : [...value].entries();
      for (const [key, item] of entries) this.#descend(item, property, joinPath(path, String(key)));
    } else if (typeof value === 'object' && value !== null) {
      const type: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor;
      if (typeof type === 'function') this.checkInstance(value, this.#plans.get(type as Class), path);
    } else {
      const rule = property.nested!;
      const args = {
        targetName: 'Function',
        property: property.name,
        object: rule.target as object,
        value,
        constraints: rule.constraints,
      };
      this.#report(path, rule.type, formatRuleMessage(rule, undefined, args));
    }
  }

  async #askLibrary(instance: object, path: string, sent: ReadonlySet<string> | undefined): Promise<void> {
    const options = { forbidUnknownValues: false, groups: [...this.#plans.groups] };
    const errors = await loadValidator(instance).validate(instance, options);
    const report = ({ property, constraints = {}, children = [] }: ValidationError, above: string): void => {
      for (const [name, message] of Object.entries(constraints)) this.#report(joinPath(above, property), name, message);
      for (const child of children) report(child, joinPath(above, property));
    };
    for (const error of errors) {
      if (!sent || sent.has(error.property)) report(error, path);
    }
  }

  #report(path: string, constraintName: string | undefined, message: string): void {
    this.#issues ??= new Map();
    this.#issues.set(`${constraintName} ${path}`, { path, message });
  }

  #wait(outcome: Promise<unknown>): void {
    this.#pending ??= [];
    // A later constraint may throw before anyone awaits this one.
    this.#pending.push(handled(outcome));
  }
}

export function askConstraint(constraint: Constraint, { rule }: Check, args: RuleArguments): unknown {
  const { value } = args;
  if (!rule.each || !(Array.isArray(value) || value instanceof Set || value instanceof Map)) {
    return constraint.validate(value, args);
  }
  const results = [...(value as unknown[]).values()].map((item) => constraint.validate(item, args));
  return results.some(isThenable) ? Promise.all(results).then((all) => all.every(Boolean)) : results.every(Boolean);
}

function loadValidator(instance: object): typeof import('class-validator') {
  try {
    return require('class-validator') as typeof import('class-validator');
  } catch (cause) {
    const problem = `${instance.constructor.name} has class-validator rules, but routemark cannot load class-validator.`;
    throw new RouterError('ERR_VALUE', `${problem}\nRun: npm install class-validator`, { cause });
  }
}
