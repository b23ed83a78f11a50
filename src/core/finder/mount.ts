import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { warnProcess, type Warn } from '../../engine/errors/warnings';
import { readFields, warnOfUnreadFields } from '../../engine/route/arguments';
import { OPTION_RULES, type RouteOptions } from '../../engine/route/fields';
import { isClass, type Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { oneOrMany, PATHS, TEXT, type Rules } from '../../engine/support/option-rules';
import { isPlainObject, isString } from '../../engine/support/type-guards';
import type { GroupDefinition } from '../table/merge';
import { Exclusions } from './exclusions';
import type { Project } from './project';

/**
 * Controllers or pages, under the fields of a group.
 * @example { from: 'src/controllers/api', path: '/api/v1', name: 'v1', middleware: signedIn }
 */
export interface Mount<From extends string | Class = string | Class> extends Omit<RouteOptions, 'returns' | 'status'> {
  /** Folders, files and globs. For controllers, classes too. */
  readonly from: From | readonly From[];
  /** Folders, files or globs to leave out of this mount. Like `from`, they are relative to the `cwd` option. */
  readonly exclude?: string | readonly string[];
  /** Goes before the path of each route. */
  readonly path?: string;
}

/** One item of `controllers` or `pages`, checked. */
export interface SourceEntry<From extends string | Class = string | Class> {
  /** Its place in the option. */
  readonly index: number;
  readonly from: readonly From[];
  readonly exclude: Exclusions;
  /** Missing for a plain entry. */
  readonly mount: GroupDefinition | undefined;
  readonly place: Place;
}

const PAGE_RULES: Rules = { ...OPTION_RULES, from: PATHS, exclude: PATHS, path: TEXT };
const OPTIONAL_FIELDS = Object.keys(PAGE_RULES).filter((name) => name !== 'from');
const RULES = {
  pages: PAGE_RULES,
  controllers: { ...PAGE_RULES, from: oneOrMany('a path or a class', (value) => isString(value) || isClass(value)) },
};

export function readEntries<From extends string | Class>(
  option: keyof typeof RULES,
  given: From | Mount<From> | readonly (From | Mount<From>)[] | undefined,
  project: Project,
): SourceEntry<From>[] {
  return toList<From | Mount<From>>(given).map((item, index) => {
    if (!isPlainObject(item as unknown)) {
      const place = { label: `${option}[${index}], the plain entry ${describeFrom(item as From)}` };
      return { index, from: [item as From], exclude: new Exclusions(project, []), mount: undefined, place };
    }
    const position = { label: `${option}[${index}]` };
    const warn: Warn = (warning) => warnProcess({ ...warning, places: [position, ...warning.places] });
    const fields = readFields('A mount', item as Mount<From>, warn, OPTIONAL_FIELDS);
    checkOptions('mount field', RULES[option], fields, () => position);
    const { from, exclude, path = '', ...group } = fields;
    const sources = toList<From>(from);
    if (sources.length === 0) {
      throw fault('ERR_OPTION', 'A mount has no "from"', position, `Write: { from: 'src/${option}', path: '/api' }`);
    }
    warnOfUnreadFields(group);
    return {
      index,
      from: sources,
      exclude: new Exclusions(project, toList(exclude)),
      mount: { ...group, path },
      place: { label: `${position.label}, the mount of ${sources.map(describeFrom).join(', ')} at ${path || '/'}` },
    };
  });
}

function describeFrom(from: string | Class): string {
  return isString(from) ? `"${from}"` : from.name;
}
