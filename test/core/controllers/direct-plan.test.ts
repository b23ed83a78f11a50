import fc from 'fast-check';
import { Context, createApp, Get, RouteGroup } from 'routemark';
import { container, inject, injectable, injectAll, Lifecycle } from 'tsyringe';
import { recorder } from '../../support/serve';

// A request builds plain services without a container. One factory among them forces the container's way.

const LIFECYCLES = {
  transient: Lifecycle.Transient,
  singleton: Lifecycle.Singleton,
  scoped: Lifecycle.ContainerScoped,
  resolutionScoped: Lifecycle.ResolutionScoped,
};
const CHANGES = ['none', 'value', 'factory', 'transient', 'scoped', 'intercept', 'clearInstances', 'reset'] as const;

const edges = fc.array(fc.record({ to: fc.nat(20), isList: fc.nat(7).map((value) => value === 0) }), { maxLength: 3 });
const service = fc.record({
  kind: fc.constantFrom('unregistered', 'value', 'alias', 'scoped', ...Object.keys(LIFECYCLES)),
  edges,
  takesContext: fc.boolean(),
  isDisposable: fc.boolean(),
  failsInRequest: fc.nat(20),
});
const scenario = fc.record({
  services: fc.array(service, { minLength: 1, maxLength: 6 }),
  controller: edges,
  changes: fc.array(fc.record({ change: fc.constantFrom(...CHANGES), to: fc.nat(20) }), { minLength: 3, maxLength: 3 }),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer T> ? T : never;

class Switch {
  id = 'switch';
}

/** Every construction with its arguments, every disposal and every status, in order. */
async function trace({ services, controller, changes }: Scenario, forcesContainer: boolean): Promise<string[]> {
  const events: string[] = [];
  const home = container.createChildContainer();
  const tokens: any[] = [];
  const types: any[] = [];
  const isBound: boolean[] = [];
  let request = -1;
  let serial = 0;
  const show = (value: any): string => {
    if (Array.isArray(value)) return `[${value.map(show)}]`;
    return value instanceof Context ? value.path : value.id;
  };
  const takes = (type: any, list: Scenario['controller'], takesContext: boolean) => {
    Reflect.defineMetadata('design:paramtypes', [...list.map(() => Object), ...(takesContext ? [Context] : [])], type);
    list.forEach(({ to, isList }, position) => (isList ? injectAll : inject)(tokens[to])(type, undefined, position));
    injectable()(type);
  };
  const registerSwitch = () => {
    if (forcesContainer) home.register('switch', { useFactory: () => ({ id: 'switch' }) });
    else home.register('switch', { useClass: Switch });
  };

  services.forEach(({ kind, edges, takesContext, isDisposable, failsInRequest }, index) => {
    class Service {
      id = `${index}#${serial++}`;
      dispose = isDisposable ? () => void events.push(`dispose ${this.id}`) : undefined;
      constructor(...args: unknown[]) {
        events.push(`build ${this.id} ${show(args)}`);
        if (request === failsInRequest) throw new Error(`${this.id} failed`);
      }
    }
    const isShared = kind === 'singleton' || kind === 'value';
    const list = (index === 0 ? [] : edges)
      .map((edge) => ({ ...edge, to: edge.to % index }))
      .filter(({ to }) => !isShared || !isBound[to]);
    isBound[index] = !isShared && (takesContext || kind === 'scoped' || list.some(({ to }) => isBound[to]));
    takes(Service, list, takesContext && !isShared);
    types[index] = Service;
    tokens[index] = kind === 'alias' || kind === 'value' ? `service ${index}` : Service;
    if (kind === 'alias') home.register(tokens[index], { useToken: Service });
    else if (kind === 'value') home.registerInstance(tokens[index], { id: `value ${index}` });
    else if (kind !== 'unregistered') home.register(Service, Service, { lifecycle: LIFECYCLES[kind as 'scoped'] });
  });
  class Controller {
    constructor(...args: unknown[]) {
      events.push(`controller ${show(args)}`);
    }
    show() {}
  }
  const roots = controller.map((edge) => ({ ...edge, to: edge.to % services.length }));
  takes(Controller, [...roots, { to: tokens.push('switch') - 1, isList: false }], true);
  registerSwitch();
  Get('/{id}')(Controller.prototype, 'show', { value() {} });
  RouteGroup('')(Controller);

  const app = await createApp({ controllers: Controller, container: home, logger: recorder().logger });
  for (const { change, to } of [{ change: 'none', to: 0 }, ...changes]) {
    const [token, type] = [tokens[to % types.length], types[to % types.length]];
    if (change === 'value') home.registerInstance(token, { id: 'replacement' });
    if (change === 'factory') home.register(token, { useFactory: () => ({ id: `made#${serial++}` }) });
    if (change === 'transient' || change === 'scoped') home.register(token, type, { lifecycle: LIFECYCLES[change] });
    if (change === 'intercept') home.afterResolution(token, (_, result) => void events.push(`saw ${show(result)}`));
    if (change === 'clearInstances') home.clearInstances();
    if (change === 'reset') home.reset();
    if (!home.isRegistered('switch')) registerSwitch();
    request++;
    const response = await app.fetch(new Request(`http://localhost/${request}`));
    await response.text();
    events.push(`status ${response.status}`);
  }
  return events;
}

test('services are built, shared and disposed as by the container, whatever is registered later', async () => {
  const property = fc.asyncProperty(scenario, async (each) => {
    expect(await trace(each, false)).toEqual(await trace(each, true));
  });
  await fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 19),
    numRuns: Number(process.env.FUZZ_RUNS ?? 300),
  });
}, 600_000);
