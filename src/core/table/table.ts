import type { Faults } from '../../engine/errors/faults';
import { DATA_SLASH, dropTrailingSlash, foldCase, showSlashes } from '../../engine/pattern/text';
import { compileRoute, type Candidate, type CompiledRoute, type TableOptions } from '../../engine/route/compiled-route';
import { isUpgradeRoute, METHODS, UPGRADE } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { decodePath, splitTarget } from '../../engine/route/target';
import { settleOrder, type Unreachable } from '../../features/reach/unreachable';
import { findConflicts } from './conflicts';
import { listCandidates, rank } from './matcher/rank';
import type { RouteMatch } from './matcher/scan';
import { Tree } from './matcher/tree';

/** A tree finds no fault, so it can wait for the first request of its method. */
type LazyTree = () => Tree;

/** The routes of a router at one moment: parsed, checked, ranked and ready to match. */
export class Table {
  /** Best first. */
  readonly candidates: readonly Candidate[];
  readonly routes: ReadonlyMap<RouteRecord, CompiledRoute>;
  readonly records: readonly RouteRecord[];
  readonly unreachable: Unreachable;
  readonly byName = new Map<string, CompiledRoute>();
  readonly hasUpgradeRoutes: boolean;
  readonly #trees = new Map<string, LazyTree>();
  /** For the methods that no route names. */
  readonly #otherMethods: LazyTree;
  readonly #upgradeTree: LazyTree;
  #treeForGet: Tree | undefined;
  #distinctTrees: readonly Tree[] | undefined;

  /** Leaves out the records that do not parse, and adds every fault to `faults`. */
  constructor(
    records: readonly RouteRecord[],
    readonly options: TableOptions,
    faults: Faults,
    canServeSockets: () => boolean,
  ) {
    const routes = records.flatMap((record, order) => faults.attempt(() => compileRoute(record, order, options)) ?? []);
    findConflicts(routes, faults);
    const { candidates, unreachable } = settleOrder(rank(routes.flatMap(listCandidates)), options.caseSensitive);
    this.candidates = candidates;
    this.unreachable = unreachable;
    this.routes = new Map(this.candidates.map(({ route }) => [route.record, route]));
    this.records = Object.freeze([...this.routes.keys()]);
    for (const route of routes) {
      if (route.record.name) this.byName.set(route.record.name, route);
    }

    for (const method of new Set(records.flatMap((record) => record.method ?? []))) {
      this.#trees.set(
        method,
        this.#planTree(() => rank(candidates, method)),
      );
    }
    this.hasUpgradeRoutes = records.some(isUpgradeRoute) && canServeSockets();
    this.#upgradeTree = this.#planTree(() => (this.hasUpgradeRoutes ? rank(candidates, UPGRADE) : []));
    if (this.#trees.has(UPGRADE)) {
      const isOrdinary = ({ route: { record } }: Candidate): boolean =>
        !(this.hasUpgradeRoutes && isUpgradeRoute(record)) && record.method?.includes(UPGRADE) !== false;
      this.#trees.set(
        UPGRADE,
        this.#planTree(() => candidates.filter(isOrdinary)),
      );
    }
    const forGet = this.#trees.get('GET');
    if (forGet && !this.#trees.has('HEAD')) this.#trees.set('HEAD', forGet);
    this.#otherMethods = this.#planTree(() => candidates.filter(({ route }) => !route.record.method));
  }

  match(method: string, target: string, host: string | undefined): RouteMatch | null {
    this.#treeForGet ??= this.#chooseTree('GET');
    const tree = method === 'GET' ? this.#treeForGet : this.#chooseTree(method);
    const found = this.#find(tree, target, host, undefined);
    return found === undefined ? this.#matchDecoded(tree, target, host) : found;
  }

  /** The WebSocket route for a handshake. A route for every method is none. */
  matchUpgrade(target: string, host: string | undefined): RouteMatch | null {
    return this.hasUpgradeRoutes ? this.#matchDecoded(this.#upgradeTree(), target, host) : null;
  }

  #chooseTree(method: string): Tree {
    const getTree = this.#trees.get(method) ?? this.#trees.get(method.toUpperCase()) ?? this.#otherMethods;
    return getTree();
  }

  #planTree(listRanked: () => Candidate[]): LazyTree {
    let tree: Tree | undefined;
    return () => {
      tree ??= new Tree(listRanked(), this.options.caseSensitive);
      return tree;
    };
  }

  #matchDecoded(tree: Tree, target: string, host: string | undefined): RouteMatch | null {
    const split = splitTarget(target);
    const decoded = decodePath(split.path);
    const found = this.#find(tree, decoded, split.host ?? host, split.path) ?? null;
    if (found && decoded.includes(DATA_SLASH)) {
      for (const [name, value] of Object.entries(found.params)) found.params[name] = showSlashes(value);
    }
    return found;
  }

  /** `null` is no match. `undefined` means that the path must be decoded first, and comes only without `sent`. */
  #find(tree: Tree, path: string, host: string | undefined, sent: string | undefined): RouteMatch | null | undefined {
    const { strict, caseSensitive } = this.options;
    const text = strict ? path : dropTrailingSlash(path);
    return tree.find(text, caseSensitive ? text : foldCase(text), host, sent);
  }

  allowedMethods(target: string, host: string | undefined): string[] {
    // Most misses are of every method, and several methods share a tree.
    this.#distinctTrees ??= [...new Set([...this.#trees.values(), this.#otherMethods, this.#upgradeTree])].map(
      (getTree) => getTree(),
    );
    if (this.#distinctTrees.every((tree) => this.#find(tree, target, host, undefined) === null)) return [];

    const methods = [...new Set([...METHODS, ...this.#trees.keys()])].filter(
      (method) => method !== UPGRADE || !this.hasUpgradeRoutes,
    );
    // A handshake is a GET.
    const implied = this.matchUpgrade(target, host) ? ['GET', 'HEAD'] : [];
    const allowed = methods.filter((method) => implied.includes(method) || this.match(method, target, host));
    return allowed.length === 0 ? [] : [...allowed.filter((method) => method !== 'OPTIONS'), 'OPTIONS'];
  }
}
