import type { Place } from '../engine/errors/faults';
import type { Warning } from '../engine/errors/warnings';
import { classChain, type Class } from '../engine/support/classes';
import { listRules } from '../features/models/class-rules';
import type { ClassReader } from '../features/models/reader/class-reader';

/** Where other fields have rules, one with no decorator looks as if it were the server's own. Yet a client can set it. */
export class UnruledFields {
  /** The fields that have been warned of, by the class that declares them. */
  readonly #reported = new WeakMap<Class, Set<string>>();

  findNew(type: Class, reader: ClassReader, place: () => Place): Warning | undefined {
    const { model, inputFields } = reader.plans.get(type);
    const unruled = inputFields.filter(({ name }) => !model.properties.has(name));
    if (unruled.length === 0 || listRules(type, []).length === 0) return undefined;
    const labels: string[] = [];
    for (const { name } of unruled) {
      const owner = classChain(type).find((each) => hasField(each, name, reader)) ?? type;
      const reported = this.#reported.get(owner) ?? new Set<string>();
      if (!reported.has(name)) labels.push(`${owner.name || type.name}.${name}`);
      this.#reported.set(owner, reported.add(name));
    }
    if (labels.length === 0) return undefined;
    return {
      code: 'WARN_UNRULED_FIELD',
      problem: `A client can set ${labels.join(', ')} without a rule, though class-validator's whitelist would drop that`,
      places: [place()],
      fix: 'Put @Exclude({ toClassOnly: true }) on a field that the server fills in. Give any other a rule, or @Allow().',
    };
  }
}

function hasField(type: Class, field: string, reader: ClassReader): boolean {
  try {
    return reader.plans.get(type).inputFields.some(({ name }) => name === field);
  } catch {
    // A base may need arguments. Its fields then count as those of each subclass.
    return false;
  }
}
