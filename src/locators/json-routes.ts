import { METHODS } from 'node:http';
import type { Node } from 'jsonc-parser';
import { Faults } from '../errors/faults';
import { OPTION_RULES, toMethods, type RouteFields } from '../routing/fields';
import { isHandler, splitHandler } from '../routing/handler';
import { mergeGroup } from '../routing/merge';
import { RouteRecord } from '../routing/route-record';
import type { Router } from '../routing/router';
import type { Class } from '../support/classes';
import { suggest } from '../support/did-you-mean';
import { findProblem, TEXT, type Rule, type Rules } from '../support/option-rules';
import type { Source } from '../support/source';
import { JsonFile } from './json-file';
import type { RouteLocator } from './locator';

/** Gives the class of `./file#Export`, or a name under which it will be found. */
export type ImportClass = (reference: string, source: Source) => Promise<Class | string>;

const KNOWN_METHODS = [...METHODS, 'QUERY'];
const HANDLER: Rule = ['["Class", "method"] or "Class::method"', isHandler];
const ROUTES: Rule = ['an array', Array.isArray];
const FILE_RULES: Rules = { $schema: TEXT, routes: ROUTES };
const ENTRY_RULES: Rules = { ...OPTION_RULES, path: TEXT, context: HANDLER, handler: HANDLER, routes: ROUTES };

/** A routes.json in Berlioz's format. */
export class JsonRoutes implements RouteLocator {
  readonly #faults = new Faults();
  readonly #importClass: ImportClass;
  readonly #json: JsonFile;

  constructor(file: string, importClass: ImportClass) {
    this.#json = new JsonFile(file);
    this.#importClass = importClass;
  }

  async locate(router: Router): Promise<void> {
    const { root } = this.#json;
    const routes = this.#read(root, 'key', FILE_RULES)?.get('routes');
    if (!routes && this.#faults.empty)
      this.#report('The route file has no "routes"', root, 'Write { "routes": [...] }.');
    for (const record of routes ? await this.#list(routes) : []) router.add(record);
    this.#faults.throwIfAny();
  }

  async #list({ children = [] }: Node): Promise<RouteRecord[]> {
    const lists: RouteRecord[][] = [];
    for (const entry of children) lists.push((await this.#faults.attemptAsync(() => this.#entry(entry))) ?? []);
    return lists.flat();
  }

  async #entry(entry: Node): Promise<RouteRecord[]> {
    const members = this.#read(entry, 'route field', ENTRY_RULES);
    if (!members) return [];
    const [routes, context, handler] = ['routes', 'context', 'handler'].map((key) => members.get(key));
    const own = [...members].filter(([key]) => !['routes', 'context', 'handler'].includes(key));
    const fields = Object.fromEntries(
      own.map(([key, node]) => [key, this.#json.valueOf(node)]),
    ) as unknown as RouteFields;
    this.#checkMethods(fields, members.get('method'));

    const [named, second] = [context, handler, routes].filter((node) => node !== undefined);
    const oneOf = 'A route has "context" or its synonym "handler"; a group has "routes".';
    if (!named || second)
      return this.#report(
        `An entry has ${named ? 'more than one' : 'none'} of "context", "handler" and "routes"`,
        second ?? entry,
        oneOf,
      );
    if (routes)
      return (await this.#list(routes)).map((record) => mergeGroup({ ...fields, path: fields.path ?? '' }, record));
    if (fields.path === undefined) return this.#report('A route has no path', entry, 'Give it a "path".');

    const source = this.#json.sourceOf(named);
    const [name, method] = splitHandler(this.#json.valueOf(named)) as [string, string | undefined];
    const target = name.includes('#') ? await this.#importClass(name, source) : name;
    const origin = { source: () => source, pieces: [fields.path] };
    return [new RouteRecord({ ...fields, handler: method === undefined ? target : [target, method] }, origin)];
  }

  /** In code any token may be a method; in a file, one that no server takes is a misspelling. */
  #checkMethods({ method }: RouteFields, node: Node | undefined): void {
    const unknown = toMethods(method)?.find((name) => !KNOWN_METHODS.includes(name));
    if (unknown) this.#report(`Unknown HTTP method "${unknown}"`, node!, suggest(unknown, KNOWN_METHODS));
  }

  /** The values by key, or nothing if one is at fault. `null` is as good as leaving a key out. */
  #read(node: Node, kind: string, rules: Rules): Map<string, Node> | undefined {
    if (node.type !== 'object')
      return void this.#report(
        `Expected an object, not ${node.type}`,
        node,
        'The format is { "routes": [{ "path", "context" }] }.',
      );
    const values = new Map<string, Node>();
    let isSound = true;
    for (const [name, [key, value]] of this.#json.membersOf(node)) {
      // PHP writes an empty map as [].
      const isUnset =
        value.type === 'null' || (value.type === 'array' && value.children!.length === 0 && name !== 'routes');
      const isList = name === 'routes' && value.type === 'array';
      const problem = findProblem(kind, rules, name, isUnset ? undefined : isList ? [] : this.#json.valueOf(value));
      if (problem) this.#report(problem[0], Object.hasOwn(rules, name) ? value : key, problem[1]);
      else if (!isUnset) values.set(name, value);
      isSound &&= !problem;
    }
    return isSound ? values : undefined;
  }

  #report(problem: string, node: Node, fix: string): [] {
    this.#faults.add(this.#json.fault(problem, node, fix));
    return [];
  }
}
