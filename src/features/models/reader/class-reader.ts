import type { Issue } from '../../../engine/errors/http-errors';
import type { Class } from '../../../engine/support/classes';
import { USES_BEFORE_GENERATING } from '../../../engine/support/generate-function';
import { andThen } from '../../../engine/support/promises';
import { judgeBlank, type BlankField, type BlankVerdicts } from './blanks';
import { invalidData } from './issues';
import { ReaderPlans } from './plans';
import { generateQuickRead, type QuickRead } from './quick-reader';
import { DataReading, type DataSource } from './reading';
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
  #timesRead = 0;
  #quickRead: QuickRead | undefined;

  constructor(type: Class, options: ReaderOptions) {
    this.type = type;
    this.options = options;
    this.plans = new ReaderPlans(options.groups ?? []);
  }

  /** Gives a promise only if a constraint does. */
  read(data: unknown, source: DataSource, findConstraint: FindConstraint, verdicts?: BlankVerdicts): unknown {
    const { isList, partial = false, key = '' } = this.options;
    const built: object[] = [];
    if (!partial && !verdicts) {
      if (++this.#timesRead === USES_BEFORE_GENERATING) {
        this.#quickRead = generateQuickRead(this.type, this.plans, isList);
      }
      const accepted = this.#quickRead?.(data, source.isText, built);
      if (accepted) return accepted;
    }

    const reading = new DataReading(this.plans, source, built, verdicts);
    const value = isList
      ? reading.readList(this.type, data, key, partial)
      : reading.readInstance(this.type, data, key, partial);

    const { blanks } = reading;
    if (!blanks?.length) return this.#check(value, reading, source, findConstraint);

    const known = verdicts ?? (new Map() as BlankVerdicts);
    const judge = (blank: BlankField): unknown => {
      const validation = new Validation(this.plans, findConstraint, reading.sentProperties);
      return andThen(judgeBlank(blank, validation), (issues) =>
        known.set(blank.path, issues.length > 0 ? 'refused' : 'accepted'),
      );
    };
    const judging = blanks
      .filter(({ holdsBlanks }) => !holdsBlanks)
      .reduce<unknown>((previous, blank) => andThen(previous, () => judge(blank)), undefined);
    return andThen(judging, () => {
      // Reading again leaves initializers, setters and transforms as if the refused blanks had never been sent.
      const areAccepted = blanks.every(({ path }) => known.get(path) === 'accepted');
      return areAccepted
        ? this.#check(value, reading, source, findConstraint)
        : this.read(data, source, findConstraint, known);
    });
  }

  #check(value: unknown, reading: DataReading, source: DataSource, findConstraint: FindConstraint): unknown {
    const validation = new Validation(this.plans, findConstraint, reading.sentProperties);
    for (const { instance, plan, path } of reading.roots) validation.checkInstance(instance, plan, path);
    return andThen(validation.finish(), (broken) => {
      if (reading.issues.length === 0 && broken.length === 0) return value;
      // A value of the wrong type breaks its rules too, which would say nothing new.
      const isNew = ({ path, message }: Issue): boolean =>
        !reading.issues.some(
          (said) => said.path === path || (said.message === message && said.path.startsWith(`${path}.`)),
        );
      throw invalidData(source.subject, [...reading.issues, ...broken.filter(isNew)]);
    });
  }
}
