import { getHost } from '../../../core/app/plugin';
import type { CompiledRoute } from '../../../engine/route/compiled-route';
import { EXIT_SUCCESS, type Run } from '../command';
import { writeOrPrint } from '../output';
import { loadApp } from '../source';

export const run: Run = async (source, _, { out }) => {
  const app = await loadApp(source);
  await app.preload();
  const namedRoutes = [...getHost(app).getTable().byName].sort(([a], [b]) => (a < b ? -1 : 1));
  const lines = [
    '// Written by `routemark types`. Run it again when a route changes.',
    "import 'routemark';",
    '',
    'type Value = string | number | bigint | boolean;',
    '',
    "declare module 'routemark' {",
    '  interface RouteTypes {',
    ...namedRoutes.map(([name, route]) => `    ${JSON.stringify(name)}: ${formatParamsType(route)};`),
    ...formatRelativeNames(new Map(namedRoutes)),
    '  }',
    ...formatKeptParams(getHost(app).options.keepParams ?? []),
    '}',
  ];
  writeOrPrint(lines.join('\n'), out as string | undefined);
  return EXIT_SUCCESS;
};

/** `v1.users.show` is also `.users.show` and `.show`. Which route that is depends on the request, so any may fit. */
function formatRelativeNames(routes: ReadonlyMap<string, CompiledRoute>): string[] {
  const typesByName = new Map<string, Set<string>>();
  for (const [name, route] of routes) {
    for (const { index } of (route.record.origin.namePrefix ?? '').matchAll(/\./g)) {
      const relative = name.slice(index);
      if (!relative.startsWith('.') || routes.has(relative)) continue;
      typesByName.set(relative, (typesByName.get(relative) ?? new Set<string>()).add(formatParamsType(route)));
    }
  }
  return [...typesByName].map(([name, types]) => `    ${JSON.stringify(name)}: ${[...types].join(' | ')};`);
}

function formatKeptParams(names: readonly string[]): string[] {
  if (names.length === 0) return [];
  return [
    '  interface KeptParams {',
    ...[...new Set(names)].map((name) => `    ${JSON.stringify(name)}: true;`),
    '  }',
  ];
}

/** A parameter of a host is optional, as only an absolute URL needs it. */
function formatParamsType({ pattern, params, defaults }: CompiledRoute): string {
  const byName = new Map(params.map((param) => [param.name, param]));
  const members = [...byName.values()].map((param) => {
    const isRequired = pattern.nodes.includes(param) && !defaults.has(param.name);
    return `${JSON.stringify(param.name)}${isRequired ? ': Value' : '?: Value | null'}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'object';
}
