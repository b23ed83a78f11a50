import type { Class } from '../../support/classes';
import { andThen } from '../../support/promises';
import { invalidData } from './issues';
import { ReaderPlans } from './plans';
import { Reading, type DataSource } from './reading';
import { Validation, type FindConstraint } from './validation';

export interface ReaderOptions {
  readonly isList?: boolean;
  readonly partial?: boolean;
  readonly groups?: readonly string[];
  /** What the paths of issues start with. */
  readonly key?: string;
}

/** Turns JSON, a form or a query into checked instances of one class. */
export class ClassReader {
  readonly type: Class;
  readonly options: ReaderOptions;
  readonly plans: ReaderPlans;

  constructor(type: Class, options: ReaderOptions) {
    this.type = type;
    this.options = options;
    this.plans = new ReaderPlans(options.groups ?? []);
  }

  /** Gives a promise only if a constraint does. */
  read(data: unknown, source: DataSource, findConstraint: FindConstraint): unknown {
    const { isList, partial = false, key = '' } = this.options;
    const reading = new Reading(this.plans, source);
    const value = isList
      ? reading.readList(this.type, data, key, partial)
      : reading.readInstance(this.type, data, key, partial);

    const validation = new Validation(this.plans, findConstraint, reading.sentProperties);
    for (const { instance, plan, path } of reading.roots) validation.checkInstance(instance, plan, path);
    return andThen(validation.finish(), (broken) => {
      if (reading.issues.length === 0 && broken.length === 0) return value;
      // A value of the wrong type breaks its rules too, which would say nothing new.
      const mistyped = new Set(reading.issues.map(({ path }) => path));
      throw invalidData(source.subject, [...reading.issues, ...broken.filter(({ path }) => !mistyped.has(path))]);
    });
  }
}
