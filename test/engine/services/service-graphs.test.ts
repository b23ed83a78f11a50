import fc from 'fast-check';
import { Context, createApp, Get, RouteGroup, type Next } from 'routemark';
import {
  container,
  delay,
  inject,
  injectable,
  injectAll,
  instanceCachingFactory,
  instancePerContainerCachingFactory,
  Lifecycle,
  predicateAwareClassFactory,
  type DependencyContainer,
} from 'tsyringe';
import { recorder } from '../../support/serve';

// Generated graphs of services are served to overlapping requests, and resolved in fresh child containers of tsyringe.

const CLASS_KINDS = ['unregistered', 'transient', 'singleton', 'scoped', 'resolutionScoped', 'alias'] as const;
const FACTORY_KINDS = ['factory', 'cachingFactory', 'perContainerFactory', 'predicate', 'cachingPredicate'] as const;
const SHARED: readonly string[] = ['singleton', 'cachingFactory', 'cachingPredicate'];
const LIFECYCLES = {
  transient: Lifecycle.Transient,
  singleton: Lifecycle.Singleton,
  scoped: Lifecycle.ContainerScoped,
  resolutionScoped: Lifecycle.ResolutionScoped,
};
const REQUESTS = 3;

const edge = fc.record({ to: fc.nat(20), via: fc.constantFrom('inject', 'inject', 'all', 'delay') });
const edges = fc.array(edge, { maxLength: 3 });
const service = fc.record({
  kind: fc.constantFrom(...CLASS_KINDS, ...FACTORY_KINDS, 'scoped' as const),
  edges,
  takesContext: fc.integer({ min: 0, max: 4 }).map((value) => value === 0),
  dispose: fc.constantFrom('no', 'method', 'field'),
  level: fc.nat(2),
  isNamed: fc.boolean(),
  result: fc.constantFrom('instance', 'instance', 'string', 'number', 'proxy'),
});
const graph = fc.record({
  services: fc.array(service, { minLength: 1, maxLength: 7 }),
  controller: edges,
  middleware: edges,
  scopeRequest: fc.boolean(),
  registersLate: fc.boolean(),
  /** What the handler asks of `ctx.resolve`. */
  resolved: fc.array(fc.nat(20), { maxLength: 2 }),
});
type Graph = typeof graph extends fc.Arbitrary<infer T> ? T : never;
type Edge = Graph['controller'][number];

interface Instance {
  index: number;
  serial: number;
  disposals: number;
  ctx?: unknown;
  deps: any[];
}

/** Edges point to earlier services, and nothing shared reaches what belongs to a request: that has tests of its own. */
function normalise(raw: Graph) {
  const isBound: boolean[] = [];
  const services = raw.services.map((each, index) => {
    const isShared = SHARED.includes(each.kind);
    const edges = (index === 0 ? [] : each.edges)
      .map(({ to, via }) => ({ to: to % index, via }))
      .filter(({ to }) => !isShared || !isBound[to]);
    const takesContext = each.takesContext && !isShared;
    isBound[index] =
      takesContext || ['scoped', 'perContainerFactory'].includes(each.kind) || edges.some(({ to }) => isBound[to]);
    return { ...each, edges, takesContext };
  });
  const within = (list: Edge[]) => list.map(({ to, via }) => ({ to: to % services.length, via }));
  const resolved = raw.resolved.map((to) => to % services.length);
  return {
    ...raw,
    services,
    resolved,
    controller: within(raw.controller),
    middleware: within(raw.middleware),
    isBound,
  };
}
type Plan = ReturnType<typeof normalise>;

/** A factory may give the serial number of its service, as a string or a number, or a Proxy of it. */
const RESULTS = {
  instance: (service: Instance) => service,
  string: (service: Instance) => String(service.serial),
  number: (service: Instance) => service.serial,
  proxy: (service: Instance) => new Proxy(service, {}),
};
const findInstance = (result: any, instances: Instance[]) => instances[(result.serial ?? result) - 1]!;

function createWorld(plan: Plan, levels: DependencyContainer[]) {
  const instances: Instance[] = [];
  const tokens: any[] = [];
  const calls = plan.services.map(() => 0);
  const takes = (type: any, list: Edge[], takesContext = false) => {
    Reflect.defineMetadata('design:paramtypes', [...list.map(() => Object), ...(takesContext ? [Context] : [])], type);
    list.forEach(({ to, via }, position) => {
      const canDelay = via === 'delay' && typeof tokens[to] === 'function';
      (via === 'all' ? injectAll(tokens[to]) : inject(canDelay ? delay(() => tokens[to]) : tokens[to]))(
        type,
        undefined,
        position,
      );
    });
    injectable()(type);
  };

  plan.services.forEach(({ kind, edges, takesContext, dispose, level, isNamed, result }, index) => {
    class Service implements Instance {
      index = index;
      serial: number;
      disposals = 0;
      ctx?: unknown;
      deps: any[];
      constructor(...args: unknown[]) {
        this.deps = args.slice(0, edges.length).flat();
        this.ctx = args[edges.length];
        // Reading a delayed service builds it.
        this.deps = this.deps.map((each) => findInstance(each, instances));
        this.serial = instances.push(this);
        if (dispose === 'field') Object.assign(this, { dispose: () => void this.disposals++ });
      }
    }
    if (dispose === 'method') {
      Object.assign(Service.prototype, {
        dispose(this: Instance) {
          this.disposals++;
        },
      });
    }
    takes(Service, edges, takesContext);
    const home = levels[level % levels.length]!;
    const build = (c: DependencyContainer) => (calls[index]!++, RESULTS[result](c.resolve(Service)));
    const decide = () => (calls[index]!++, true);
    const providers = {
      alias: { useToken: Service },
      factory: { useFactory: build },
      cachingFactory: { useFactory: instanceCachingFactory(build) },
      perContainerFactory: { useFactory: instancePerContainerCachingFactory(build) },
      predicate: { useFactory: predicateAwareClassFactory(decide, Service, Service, false) },
      cachingPredicate: { useFactory: predicateAwareClassFactory(decide, Service, Service) },
    } as Record<string, any>;
    const { useFactory } = providers[kind] ?? {};
    if (useFactory) Object.defineProperty(useFactory, 'name', { value: isNamed ? 'named' : '' });
    tokens[index] = kind in providers ? `service ${index}` : Service;
    if (kind in providers) home.register(tokens[index], providers[kind]);
    else if (kind !== 'unregistered') home.register(Service, Service, { lifecycle: LIFECYCLES[kind as 'scoped'] });
  });
  return { instances, tokens, takes, calls };
}

function reachable(roots: any[], instances: Instance[], found = new Set<Instance>()): Set<Instance> {
  for (const root of roots.flat()) {
    const instance = findInstance(root, instances);
    if (!found.has(instance)) reachable(instance.deps, instances, found.add(instance));
  }
  return found;
}

/** Each request's graph, with its instances numbered as they are first met, and how often each was disposed. */
function describeRequests(requests: any[][], instances: Instance[]) {
  const numbers = new Map<Instance, number>();
  return requests.map((roots) => {
    const seen = [...reachable(roots, instances)];
    for (const each of seen) if (!numbers.has(each)) numbers.set(each, numbers.size);
    return seen.map(
      (each) =>
        `#${numbers.get(each)} service ${each.index} (${each.deps.map((dep) => numbers.get(dep))}) x${each.disposals}`,
    );
  });
}

async function runInApp(plan: Plan) {
  const levels = [container.createChildContainer()];
  const deepen = () => levels.push(levels.at(-1)!.createChildContainer());
  while (plan.registersLate && levels.length < 3) deepen();
  const { instances, tokens, takes, calls } = createWorld(plan, [...levels]);
  if (!plan.registersLate) deepen();

  const requests: any[][] = Array.from({ length: REQUESTS }, () => []);
  const contexts: Context[] = [];
  let release!: () => void;
  const allArrived = new Promise<void>((resolve) => (release = resolve));
  class Guard {
    services: unknown[];
    constructor(...services: unknown[]) {
      this.services = services;
    }
    handle(ctx: Context, next: Next) {
      requests[Number(ctx.params.id)]!.push(...this.services);
      return next();
    }
  }
  class Controller {
    services: unknown[];
    constructor(...services: unknown[]) {
      this.services = services;
    }
    async show(ctx: Context) {
      const id = Number(ctx.params.id);
      contexts[id] = ctx;
      requests[id]!.push(...this.services, ...plan.resolved.map((to) => ctx.resolve(tokens[to])));
      reachable(requests[id]!, instances);
      if (contexts.filter(Boolean).length === REQUESTS) release();
      await allArrived;
    }
  }
  takes(Guard, plan.middleware);
  takes(Controller, plan.controller);
  Get('/{id}')(Controller.prototype, 'show', { value() {} });
  RouteGroup('', { middleware: Guard, scope: plan.scopeRequest ? 'request' : undefined })(Controller);

  const { logs, logger } = recorder();
  const app = await createApp({ controllers: Controller, container: levels.at(-1), logger });
  await Promise.all(requests.map((_, id) => app.fetch(new Request(`http://localhost/${id}`)).finally(release)));
  expect(logs.error).toEqual([]);
  return { instances, requests, contexts, calls };
}

/** tsyringe itself, with what is shared built in the parent first, as it must be for a child not to dispose it. */
async function runInChildContainers(plan: Plan, buildsSharedFirst = true) {
  const parent = container.createChildContainer();
  const { instances, tokens, takes, calls } = createWorld(plan, [parent]);
  plan.services.forEach(
    ({ kind }, index) => buildsSharedFirst && SHARED.includes(kind) && parent.resolve(tokens[index]),
  );
  const holders = [plan.middleware, plan.controller].map((list) => {
    class Holder {
      services: unknown[];
      constructor(...services: unknown[]) {
        this.services = services;
      }
    }
    takes(Holder, list);
    return Holder;
  });
  const requests = [];
  for (let id = 0; id < REQUESTS; id++) {
    const child = parent.createChildContainer().registerInstance(Context as any, {});
    const injected = holders.flatMap((holder) => child.resolve(holder).services);
    requests.push([...injected, ...plan.resolved.map((to) => child.resolve(tokens[to]))]);
    reachable(requests[id]!, instances);
    await child.dispose();
  }
  return { instances, requests, calls };
}

const OPTIONS = { seed: Number(process.env.FUZZ_SEED ?? 13), numRuns: Number(process.env.FUZZ_RUNS ?? 400) };

test('nothing that was made for one request is seen by another, and what outlives it is not disposed', async () => {
  const property = fc.asyncProperty(graph.map(normalise), async (plan) => {
    const { instances, requests, contexts } = await runInApp(plan);
    const seen = requests.map((roots) => reachable(roots, instances));
    for (const instance of instances) {
      const users = seen.flatMap((set, id) => (set.has(instance) ? [id] : []));
      const { kind, dispose } = plan.services[instance.index]!;
      if (plan.isBound[instance.index]) {
        expect(users.length).toBeLessThanOrEqual(1);
        expect(instance.disposals).toBe(dispose === 'no' ? 0 : 1);
      }
      if (instance.ctx && users.length > 0) expect(instance.ctx).toBe(contexts[users[0]!]);
      if (users.length > 1 || SHARED.includes(kind)) expect(instance.disposals).toBe(0);
    }
    for (const set of seen) {
      const scoped = [...set].filter(({ index }) => plan.services[index]!.kind === 'scoped');
      expect(new Set(scoped.map(({ index }) => index)).size).toBe(scoped.length);
    }
  });
  await fc.assert(property, OPTIONS);
}, 600_000);

test('a request gets the graph that a fresh child container gives, built and disposed as often', async () => {
  // Middleware that needs no request is built once, which a child container would not do.
  const perRequest = graph.map(normalise).map((plan) => ({
    ...plan,
    scopeRequest: true,
    middleware: plan.middleware.some(({ to }) => plan.isBound[to]) ? plan.middleware : [],
  }));
  const property = fc.asyncProperty(perRequest, async (plan) => {
    const [ours, theirs] = [await runInApp(plan), await runInChildContainers(plan)];
    expect(describeRequests(ours.requests, ours.instances)).toEqual(
      describeRequests(theirs.requests, theirs.instances),
    );
    // Only finding out what a factory does may build something that no request gets.
    if (plan.services.every(({ kind }) => !FACTORY_KINDS.includes(kind as 'factory'))) {
      expect(ours.instances.length).toBe(reachable(ours.requests.flat(), ours.instances).size);
    }
  });
  await fc.assert(property, OPTIONS);
}, 600_000);

test.each([
  ['exactly as often as tsyringe does', false],
  ['at most once more if it resolves a disposable', true],
])(
  'a factory is called %s',
  async (_, hasDisposables) => {
    const plans = graph.map(normalise).map((plan) => ({
      ...plan,
      scopeRequest: true,
      middleware: [],
      services: plan.services.map((each) => (hasDisposables ? each : { ...each, dispose: 'no' as const })),
    }));
    const property = fc.asyncProperty(plans, async (plan) => {
      const [ours, theirs] = [await runInApp(plan), await runInChildContainers(plan, false)];
      plan.services.forEach(({ kind }, index) => {
        const mayBeAskedAgain = hasDisposables && ['factory', 'predicate', 'cachingPredicate'].includes(kind);
        expect(mayBeAskedAgain ? [0, 1] : [0]).toContain(ours.calls[index]! - theirs.calls[index]!);
      });
    });
    await fc.assert(property, OPTIONS);
  },
  600_000,
);
