import { Faults } from '../../engine/errors/faults';
import { DATA_SLASH, dropTrailingSlash, foldCase, showSlashes } from '../../engine/pattern/text';
import { compileRoute, type Candidate, type CompiledRoute, type TableOptions } from '../../engine/route/compiled-route';
import { isUpgradeRoute, METHODS, UPGRADE } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { decodePath, splitTarget } from '../../engine/route/target';
import { Slot } from '../../engine/support/slot';
import { findConflicts, listUnusual } from './conflicts';
import { listCandidates, rank } from './matcher/rank';
import type { RouteMatch } from './matcher/scan';
import { Tree } from './matcher/tree';

/** Each route that is proven never to win, with the routes that take its requests. None do if no request fits it. */
export type Unreachable = ReadonlyMap<CompiledRoute, ReadonlySet<CompiledRoute>>;

export interface SettledOrder {
  readonly candidates: readonly Candidate[];
  readonly unreachable: Unreachable;
}

/** Finds the routes that others hide, and moves up those that only the order of registration would hide. */
export const hiddenRoutes = new Slot<{
  settleOrder(ranked: readonly Candidate[], caseSensitive: boolean): SettledOrder;
}>();

const OTHER_METHODS = Symbol('the methods that no route names');
const HANDSHAKES = Symbol('WebSocket handshakes');

/** A method, or one of the two kinds of request that no method stands for. */
type TreeKey = string | typeof OTHER_METHODS | typeof HANDSHAKES;

/** The routes of a router at one moment: parsed, checked, ranked and ready to match. */
export class Table {
  /** Best first. */
  readonly candidates: readonly Candidate[];
  readonly routes: ReadonlyMap<RouteRecord, CompiledRoute>;
  readonly records: readonly RouteRecord[];
  readonly unreachable: Unreachable;
  readonly byName = new Map<string, CompiledRoute>();
  readonly hasUpgradeRoutes: boolean;
  /** Those that routes name. */
  readonly versions: ReadonlySet<string>;
  /** The methods that routes name. */
  readonly #methods: ReadonlySet<string>;
  /** A tree finds no fault, so each is built by the first request that needs it. */
  readonly #trees = new Map<TreeKey, Tree>();
  readonly #byVersion = new Map<string | undefined, Table>();
  #treeForGet: Tree | undefined;
  #distinctTrees: readonly Tree[] | undefined;

  /** Leaves out the records that do not parse, and adds every fault to `faults`. */
  constructor(
    records: readonly RouteRecord[],
    readonly options: TableOptions,
    faults: Faults,
    canServeSockets: () => boolean,
  ) {
    const parsed = new Map<string, CompiledRoute>();
    const routes = records.flatMap(
      (record, order) => faults.attempt(() => compileRoute(record, order, options, parsed)) ?? [],
    );
    findConflicts(routes, faults);
    const ranked = rank(routes.flatMap(listCandidates));
    const mayHide = !options.caseSensitive || listUnusual(ranked).length > 0;
    const { candidates, unreachable }: SettledOrder = mayHide
      ? hiddenRoutes.get().settleOrder(ranked, options.caseSensitive)
      : { candidates: ranked, unreachable: new Map() };
    this.candidates = candidates;
    this.unreachable = unreachable;
    this.routes = new Map(this.candidates.map(({ route }) => [route.record, route]));
    this.records = Object.freeze([...this.routes.keys()]);
    for (const route of routes) {
      if (route.record.name) this.byName.set(route.record.name, route);
    }

    this.#methods = new Set(records.flatMap((record) => record.method ?? []));
    this.versions = new Set(records.flatMap((record) => record.version ?? []));
    this.hasUpgradeRoutes = records.some(isUpgradeRoute) && canServeSockets();
  }

  /** The routes that serve a version. For none, or one that no route names, those are the routes without a version. */
  forVersion(version: string | undefined): Table {
    if (this.versions.size === 0) return this;
    const known = version !== undefined && this.versions.has(version) ? version : undefined;
    let table = this.#byVersion.get(known);
    if (!table) {
      table = this.filter((record) => !record.version || record.version.some((each) => each === known));
      this.#byVersion.set(known, table);
    }
    return table;
  }

  /** Some of the routes, ranked as if the others had never been added. */
  filter(keeps: (record: RouteRecord) => boolean): Table {
    const records = [...this.routes.values()].sort((a, b) => a.order - b.order).map(({ record }) => record);
    return new Table(records.filter(keeps), this.options, new Faults(), () => this.hasUpgradeRoutes);
  }

  match(method: string, target: string, host: string | undefined): RouteMatch | null {
    this.#treeForGet ??= this.#chooseTree('GET');
    const tree = method === 'GET' ? this.#treeForGet : (this.#trees.get(method) ?? this.#chooseTree(method));
    const found = this.#find(tree, target, host, undefined);
    return found === undefined ? this.#matchDecoded(tree, target, host) : found;
  }

  /** The WebSocket route for a handshake. A route for every method is none. */
  matchUpgrade(target: string, host: string | undefined): RouteMatch | null {
    return this.hasUpgradeRoutes ? this.#matchDecoded(this.#getTree(HANDSHAKES), target, host) : null;
  }

  #chooseTree(method: string): Tree {
    const name = method.toUpperCase();
    if (this.#methods.has(name)) return this.#getTree(name);
    return this.#getTree(name === 'HEAD' && this.#methods.has('GET') ? 'GET' : OTHER_METHODS);
  }

  #getTree(key: TreeKey): Tree {
    let tree = this.#trees.get(key);
    if (!tree) {
      tree = new Tree(this.#listRanked(key), this.options.caseSensitive);
      this.#trees.set(key, tree);
    }
    return tree;
  }

  #listRanked(key: TreeKey): Candidate[] {
    const { candidates, hasUpgradeRoutes } = this;
    if (key === OTHER_METHODS) return candidates.filter(({ route }) => !route.record.method);
    if (key === HANDSHAKES) return hasUpgradeRoutes ? rank(candidates, UPGRADE) : [];
    if (key !== UPGRADE) return rank(candidates, key);
    // An ordinary request with the method UPGRADE is no handshake.
    return candidates.filter(
      ({ route: { record } }) =>
        !(hasUpgradeRoutes && isUpgradeRoute(record)) && record.method?.includes(UPGRADE) !== false,
    );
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
    // Most misses are of every method.
    this.#distinctTrees ??= ([...this.#methods, OTHER_METHODS, HANDSHAKES] as const).map((key) => this.#getTree(key));
    if (this.#distinctTrees.every((tree) => this.#find(tree, target, host, undefined) === null)) return [];

    const methods = [...new Set([...METHODS, ...this.#methods])].filter(
      (method) => method !== UPGRADE || !this.hasUpgradeRoutes,
    );
    // A handshake is a GET.
    const implied = this.matchUpgrade(target, host) ? ['GET', 'HEAD'] : [];
    const allowed = methods.filter((method) => implied.includes(method) || this.match(method, target, host));
    return allowed.length === 0 ? [] : [...allowed.filter((method) => method !== 'OPTIONS'), 'OPTIONS'];
  }
}
