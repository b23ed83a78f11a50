import 'routemark';
import { container, instanceCachingFactory, instancePerContainerCachingFactory, Lifecycle } from 'tsyringe';
import { serve } from '../../support/serve';

test.each<[string, (factory: any) => any, boolean]>([
  ['a plain factory', (factory) => factory, false],
  ['a factory that caches for each container', instancePerContainerCachingFactory, false],
  ['a caching factory', instanceCachingFactory, true],
])("the handler from %s gets a warning only if it shares a request's service", async (_, wrap, isShared) => {
  let made = 0;
  class Visit {
    id = ++made;
  }
  const child = container.createChildContainer();
  child.register(Visit, { useClass: Visit }, { lifecycle: Lifecycle.ContainerScoped });
  const makeHandler = (scope: typeof container) => {
    const { id } = scope.resolve(Visit);
    return () => ({ id });
  };
  child.register('visit', { useFactory: wrap(makeHandler) });

  const { json, logs } = await serve({ container: child }, (app) => app.router.get('/', 'visit'));

  expect((await json('/')).id === (await json('/')).id).toBe(isShared);
  expect(logs.warn).toEqual(isShared ? [expect.stringContaining('all requests share it')] : []);
});
