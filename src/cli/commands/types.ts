import type { CompiledRoute } from '../../routing/compiled-route';
import { OUT_FLAG, type Command } from '../command';
import { deliver } from '../output';
import { loadApp } from '../source';

export const types: Command = {
  operands: [],
  summary: 'Print a declaration file that makes generate and ctx.url check names and parameters',
  flags: OUT_FLAG,
  example: 'routemark types src/app.ts --out src/routes.d.ts',

  async run(source, _, { out }) {
    const app = await loadApp(source);
    await app.preload();
    const { byName } = app.router.table;
    const lines = [
      '// Written by `routemark types`. Run it again when a route changes.',
      "import 'routemark';",
      '',
      'type Value = string | number | bigint | boolean;',
      '',
      "declare module 'routemark' {",
      '  interface RouteTypes {',
      ...[...byName.keys()].sort().map((name) => `    ${JSON.stringify(name)}: ${paramsType(byName.get(name)!)};`),
      '  }',
      '}',
    ];
    return deliver(lines.join('\n'), out as string | undefined);
  },
};

function paramsType({ pattern, defaults }: CompiledRoute): string {
  const members = pattern.params.map((param) => {
    const isRequired = pattern.nodes.includes(param) && !defaults.has(param.name);
    return `${JSON.stringify(param.name)}${isRequired ? ': Value' : '?: Value | null'}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'object';
}
