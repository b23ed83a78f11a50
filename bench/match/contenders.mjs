// Each takes routes as { method, path }, and gives its lookup and ways to read what that returns.

const colons = (path) => path.replace(/\{(\w+)\}/g, ':$1');

function hono(module, name) {
  return async (routes) => {
    const router = new (await import(`hono/router/${module}`))[name]();
    routes.forEach(({ method, path }, id) => router.add(method, colons(path), id));
    router.match('GET', '/');
    return {
      find: (method, path) => router.match(method, path),
      // Hono leaves building the parameters to its request object.
      params: ([[first], stash]) => {
        if (!first || !stash) return first?.[1];
        const params = {};
        for (const name in first[1]) params[name] = stash[first[1][name]];
        return params;
      },
      id: ([[first]]) => first[0],
    };
  };
}

function rou3(compiled) {
  return async (routes) => {
    const { addRoute, createRouter, findRoute } = await import('rou3');
    const router = createRouter();
    routes.forEach(({ method, path }, id) => addRoute(router, method, colons(path), { id }));
    return {
      find: compiled
        ? (await import('rou3/compiler')).compileRouter(router)
        : (method, path) => findRoute(router, method, path),
      params: (found) => found && (found.params ?? NONE),
      id: (found) => found.data.id,
    };
  };
}

const NONE = {};

export const CONTENDERS = {
  async routemark(routes) {
    const { Router } = await import('../../dist/index.js');
    const router = new Router()
      .add(...routes.map(({ method, path }, id) => ({ method, path, options: { id } })))
      .compile();
    return {
      find: (method, path) => router.match(method, path),
      params: (found) => found?.params,
      id: (found) => found.route.options.id,
    };
  },
  async 'find-my-way'(routes) {
    const router = (await import('find-my-way')).default();
    routes.forEach(({ method, path }, id) => router.on(method, colons(path), () => {}, { id }));
    return {
      find: (method, path) => router.find(method, path),
      params: (found) => found?.params,
      id: (found) => found.store.id,
    };
  },
  async memoirist(routes) {
    const router = new (await import('memoirist')).Memoirist();
    routes.forEach(({ method, path }, id) => router.add(method, colons(path), { id }));
    return {
      find: (method, path) => router.find(method, path),
      params: (found) => found?.params,
      id: (found) => found.store.id,
    };
  },
  rou3: rou3(false),
  'rou3 compiled': rou3(true),
  'Hono RegExp': hono('reg-exp-router', 'RegExpRouter'),
  'Hono Trie': hono('trie-router', 'TrieRouter'),
};
