import { explain } from '../../errors/faults';
import { findShadowed } from '../../explain/shadowed';
import type { Table } from '../../routing/table';
import type { Command } from '../command';
import { complain, counted, print } from '../output';
import { loadApp } from '../source';

export const check: Command = {
  operands: [],
  summary: 'Report start-up faults, routes that can never win, and requirements that may be slow',
  flags: {},
  example: 'routemark check src/app.ts',

  async run(source) {
    const app = await loadApp(source);
    await app.preload();
    const { table } = app.parts.plans;
    const findings = [...neverWinning(table), ...notLinear(table)];
    for (const finding of findings) complain(`${finding}\n`);
    print(`${counted(table.records.length, 'route')}, ${counted(findings.length, 'finding')}`);
    return findings.length > 0 ? 1 : 0;
  },
};

function neverWinning(table: Table): string[] {
  return [...findShadowed(table)].map(([{ record }, covers]) => {
    const others = [...covers].map((cover) => cover.record);
    return explain(
      `${record.title} can never win: its requests go to ${others.map(({ title }) => title).join(' and ')}`,
      [record, ...others].map(({ place }) => place),
      'Give it a higher priority, or remove it.',
    );
  });
}

function notLinear(table: Table): string[] {
  return [...table.routes.values()].flatMap(({ record, params }) =>
    params
      .filter(({ requirement }) => requirement?.linear === false)
      .map(({ name, requirement }) =>
        explain(
          `The requirement of "${name}" in ${record.title} is exempt from linear time: ${requirement!.regex.source}`,
          [record.place],
          'Write it without lookaround and backreferences, or check the value in the handler.',
        ),
      ),
  );
}
