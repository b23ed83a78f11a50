import { seeded } from '../support.mjs';

const PARAMETER = /\{(\w+)\}/g;

/** Every peer takes names of letters, digits and "_". */
export function readTable(text) {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  return lines.map((line) => {
    const [method, path] = line.trim().split('\t');
    if (!path?.startsWith('/')) throw new Error(`Expected a method, a tab and a path: ${line}`);
    return {
      method: method.toUpperCase(),
      path: path.replace(/\/:(\w+)/g, '/{$1}').replace(/\{.*?\}/g, (name) => name.replaceAll('-', '_')),
    };
  });
}

/** Not every peer can have text and a parameter in one segment. */
export const isCommon = ({ path }) => path.split('/').every((segment) => /^(\{\w+\}|[^{}:*]*)$/.test(segment));

export function workloadsOf(table) {
  const copies = Array.from({ length: 10 }, (_, copy) =>
    table.map((route) => ({ ...route, path: `/v${copy}${route.path}` })),
  ).flat();
  return [
    { name: 'parameters', kind: 'params', routes: table.filter((_, index) => index % 5 === 0) },
    { name: 'parameters', kind: 'params', routes: table },
    { name: 'parameters', kind: 'params', routes: copies },
    { name: 'literal paths', kind: 'literal', routes: table },
    { name: 'misses', kind: 'miss', routes: table },
  ].map(({ routes, ...rest }) => ({ ...rest, routes: literalsFirst(routes) }));
}

/** Some peers rank by order. */
function literalsFirst(routes) {
  const key = ({ path }) =>
    path
      .split('/')
      .map((segment) => Number(segment.includes('{')))
      .join('');
  return routes.toSorted((a, b) => key(a).localeCompare(key(b)));
}

/** A maker of requests in random order with random values, each with its right answer. A miss starts as a route does. */
export function requestsOf(routes, kind, seed) {
  const random = seeded(seed);
  const pool = routes
    .map((route, id) => ({ ...route, id }))
    .filter((route) => isCommon(route) && (kind === 'miss' || route.path.includes('{') === (kind === 'params')));
  if (pool.length === 0) return undefined;
  return () => {
    const { id, method, path } = pool[random(pool.length)];
    const params = {};
    const value = () => (random(2) ? String(random(1e7)) : `u${random(36 ** 6).toString(36)}`);
    const filled = path.replace(PARAMETER, (_, name) => (params[name] = value()));
    const target = kind === 'miss' ? `${filled.replace(/\/$/, '')}/no/such/path/at/all/${value()}` : filled;
    // From bytes, as a server gets it: flat, and not yet hashed.
    return { method, path: Buffer.from(target).toString('latin1'), id, params: kind === 'miss' ? undefined : params };
  };
}
