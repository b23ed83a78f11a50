import { Faults } from '../errors/router-error';
import { dropTrailingSlash, foldCase, showSlashes } from '../pattern/text';
import { compileRoute, type Candidate, type CompiledRoute, type TableOptions } from './compiled-route';
import { findConflicts } from './conflicts';
import { METHODS } from './fields';
import { candidatesOf, rank } from './rank';
import type { RouteRecord } from './route-record';
import type { RouteMatch } from './scan';
import { decodePath, refuseDots, splitTarget } from './target';
import { Tree } from './tree';

/** The routes of a router at one moment: parsed, checked, ranked and ready to match. */
export class Table {
  /** Best first. */
  readonly candidates: readonly Candidate[];
  readonly routes: ReadonlyMap<RouteRecord, CompiledRoute>;
  readonly records: readonly RouteRecord[];
  readonly byName = new Map<string, CompiledRoute>();
  readonly #trees = new Map<string, Tree>();
  /** For the methods that no route names. */
  readonly #otherMethods: Tree;

  /** Leaves out the records that do not parse, and adds every fault to `faults`. */
  constructor(
    records: readonly RouteRecord[],
    readonly options: TableOptions,
    faults: Faults,
  ) {
    const routes = records.flatMap((record, order) => faults.attempt(() => compileRoute(record, order, options)) ?? []);
    findConflicts(routes, faults);
    this.candidates = rank(routes.flatMap(candidatesOf));
    this.routes = new Map(this.candidates.map(({ route }) => [route.record, route]));
    this.records = Object.freeze([...this.routes.keys()]);
    for (const route of routes) if (route.record.name) this.byName.set(route.record.name, route);

    for (const method of new Set(records.flatMap((record) => record.method ?? []))) {
      this.#trees.set(method, new Tree(rank(this.candidates, method)));
    }
    const get = this.#trees.get('GET');
    if (get && !this.#trees.has('HEAD')) this.#trees.set('HEAD', get);
    this.#otherMethods = new Tree(this.candidates.filter(({ route }) => !route.record.method));
  }

  match(method: string, target: string, givenHost: string | undefined): RouteMatch | null {
    const tree = this.#trees.get(method) ?? this.#trees.get(method.toUpperCase()) ?? this.#otherMethods;
    const { path, host = givenHost } = splitTarget(target);
    const decoded = decodePath(path);
    const text = this.options.strict ? decoded : dropTrailingSlash(decoded);
    const found = tree.find(text, this.options.caseSensitive ? text : foldCase(text), host);
    if (!found) return null;
    const { candidate, params } = found;
    for (const { name } of candidate.variant.params) refuseDots((params[name] = showSlashes(params[name]!)), path);
    return { route: candidate.route.record, params };
  }

  allowedMethods(target: string, host: string | undefined): string[] {
    const methods = [...new Set([...METHODS, ...this.#trees.keys()])];
    const allowed = methods.filter((method) => this.match(method, target, host));
    return allowed.length === 0 ? [] : [...allowed.filter((method) => method !== 'OPTIONS'), 'OPTIONS'];
  }
}
