import generation from '../../fixtures/cases/generation.json';
import matching from '../../fixtures/cases/matching.json';
import syntax from '../../fixtures/cases/syntax.json';
import { outcome, routerOf } from '../../support/router';

describe.each([...syntax, ...matching, ...generation] as any[])('$why', (each) => {
  const { routes, options, error, match = [], allowed = [], generate = [] } = each;
  const router = () => routerOf(routes, options).compile();

  if (error) test(`throws ${error}`, () => expect(outcome(router)).toBe(`!${error}`));
  for (const [request, name, params = {}] of match) {
    test(request, () => {
      const found = outcome(() => router().match(...(request.split(' ') as [string, string]))) as any;
      expect(found?.route ? [found.route.name, found.params] : found).toEqual(
        name === null || name[0] === '!' ? name : [name, params],
      );
    });
  }
  for (const [target, methods] of allowed) {
    test(`allows ${target}`, () => expect(router().allowedMethods(target).sort()).toEqual([...methods].sort()));
  }
  for (const [name, params, url, settings] of generate) {
    test(`generates ${url}`, () => expect(outcome(() => router().generate(name, params, settings))).toBe(url));
  }
});
