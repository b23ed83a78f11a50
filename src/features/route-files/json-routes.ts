import { METHODS } from 'node:http';
import type { Node } from 'jsonc-parser';
import type { RouteLocator } from '../../core/finder/locator';
import { mergeGroup } from '../../core/table/merge';
import { toFileGroupName, type GroupChain } from '../../core/table/registry';
import type { Router } from '../../core/table/router';
import { Faults } from '../../engine/errors/faults';
import { OPTION_RULES, STATUS, toMethods, type RouteFields } from '../../engine/route/fields';
import { isHandler, splitHandler } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { toList } from '../../engine/support/lists';
import { findProblem, TEXT, type Rule, type Rules } from '../../engine/support/option-rules';
import type { Source } from '../../engine/support/source';
import { JsonFile } from './json-file';

/** Gives the class of `./file#Export`, or a name under which it will be found. */
export type ImportClass = (reference: string, position: Source) => Promise<Class | string>;

const KNOWN_METHODS = [...METHODS, 'QUERY'];
const HANDLER: Rule = ['["Class", "method"] or "Class::method"', isHandler];
const ROUTES: Rule = ['an array', Array.isArray];
const FILE_RULES: Rules = { $schema: TEXT, routes: ROUTES };
const ENTRY_RULES: Rules = {
  ...OPTION_RULES,
  status: STATUS,
  path: TEXT,
  context: HANDLER,
  handler: HANDLER,
  routes: ROUTES,
};
/** An entry has exactly one of these keys. */
const TARGET_KEYS = ['context', 'handler', 'routes'];

/** A routes.json in Berlioz's format. */
export class JsonRoutes implements RouteLocator {
  readonly #faults = new Faults();
  readonly #importClass: ImportClass;
  readonly #json: JsonFile;
  readonly #namedGroups: GroupChain[] = [];

  constructor(file: string, importClass: ImportClass) {
    this.#json = new JsonFile(file);
    this.#importClass = importClass;
  }

  async locate(router: Router): Promise<void> {
    const { root } = this.#json;
    const routes = this.#readObject(root, 'key', FILE_RULES)?.get('routes');
    if (routes) {
      for (const record of await this.#readEntries(routes, [])) router.add(record);
      for (const chain of this.#namedGroups) router.registry.addFileGroup(chain);
    } else if (this.#faults.empty) {
      this.#report('The route file has no "routes"', root, 'Write { "routes": [...] }.');
    }
    this.#faults.throwIfAny();
  }

  async #readEntries({ children = [] }: Node, around: GroupChain): Promise<RouteRecord[]> {
    const recordsByEntry: RouteRecord[][] = [];
    for (const entry of children) {
      const records = await this.#faults.attemptAsync(() => this.#readEntry(entry, around));
      if (records) recordsByEntry.push(records);
    }
    return recordsByEntry.flat();
  }

  /** One route, or all the routes of a group. */
  async #readEntry(entry: Node, around: GroupChain): Promise<RouteRecord[]> {
    const members = this.#readObject(entry, 'route field', ENTRY_RULES);
    if (!members) return [];
    const fields = this.#readFields(members);
    this.#checkMethods(fields, members.get('method') ?? entry);

    const [target, extraTarget] = TARGET_KEYS.flatMap((key) => members.get(key) ?? []);
    if (!target || extraTarget) {
      const problem = `An entry has ${target ? 'more than one' : 'none'} of "context", "handler" and "routes"`;
      const fix = 'A route has "context" or its synonym "handler"; a group has "routes".';
      this.#report(problem, extraTarget ?? entry, fix);
      return [];
    }
    if (members.has('routes')) {
      if (members.has('status')) {
        this.#report('A group cannot have a "status"', members.get('status')!, 'Give it to its routes.');
      }
      const group = { ...fields, path: fields.path ?? '' };
      const chain = [group, ...around];
      if (group.name) this.#namedGroups.push(chain);
      const records = await this.#readEntries(target, chain);
      return records.map((record) => mergeGroup(group, record));
    }
    if (fields.path === undefined) {
      this.#report('A route has no path', entry, 'Give it a "path".');
      return [];
    }

    const position = this.#json.findPosition(target);
    const [name, method] = splitHandler(this.#json.readValue(target)) as [string, string | undefined];
    const controller = name.includes('#') ? await this.#importClass(name, position) : name;
    const fileGroups = around.flatMap((group, index) => (group.name ? toFileGroupName(around.slice(index)) : []));
    const groupMiddleware = around.flatMap((group) => toList(group.middleware)).length;
    const origin = { source: () => position, pieces: [fields.path], fileGroups, groupMiddleware };
    return [new RouteRecord({ ...fields, handler: method === undefined ? controller : [controller, method] }, origin)];
  }

  #readFields(members: ReadonlyMap<string, Node>): RouteFields {
    const entries = [...members]
      .filter(([key]) => !TARGET_KEYS.includes(key))
      .map(([key, node]) => [key, this.#json.readValue(node)]);
    return Object.fromEntries(entries) as RouteFields;
  }

  /** In code any token may be a method; in a file, one that no server takes is a misspelling. */
  #checkMethods({ method }: RouteFields, node: Node): void {
    const unknown = toMethods(method)?.find((name) => !KNOWN_METHODS.includes(name));
    if (unknown) this.#report(`Unknown HTTP method "${unknown}"`, node, suggest(unknown, KNOWN_METHODS));
  }

  /** The values by key, or nothing if one is at fault. */
  #readObject(node: Node, kind: string, rules: Rules): Map<string, Node> | undefined {
    if (node.type !== 'object') {
      this.#report(
        `Expected an object, not ${node.type}`,
        node,
        'The format is { "routes": [{ "path", "context" }] }.',
      );
      return undefined;
    }
    const values = new Map<string, Node>();
    let isValid = true;
    for (const [name, [key, value]] of this.#json.readMembers(node)) {
      const checkedValue = this.#readValueToCheck(name, value);
      const finding = findProblem(kind, rules, name, checkedValue);
      if (finding) {
        const [problem, fix] = finding;
        this.#report(problem, Object.hasOwn(rules, name) ? value : key, fix);
        isValid = false;
      } else if (checkedValue !== undefined) {
        values.set(name, value);
      }
    }
    return isValid ? values : undefined;
  }

  /** Nothing for a value that is as good as leaving the key out: `null`, or the `[]` that PHP writes for an empty map. */
  #readValueToCheck(name: string, value: Node): unknown {
    if (value.type === 'null') return undefined;
    if (value.type === 'array') {
      // Its entries are checked one by one, later.
      if (name === 'routes') return [];
      if (value.children?.length === 0) return undefined;
    }
    return this.#json.readValue(value);
  }

  #report(problem: string, node: Node, fix: string): void {
    this.#faults.add(this.#json.fault(problem, node, fix));
  }
}
