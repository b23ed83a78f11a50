import { formatFault } from '../../errors/faults';
import { collectFindings } from '../../explain/findings';
import { collectTypedFindings } from '../../explain/typed-findings';
import { EXIT_FAILURE, EXIT_SUCCESS, type Command } from '../command';
import { complain, formatCount, print } from '../output';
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
    const findings = [...collectFindings(app), ...(await collectTypedFindings(app))];
    for (const { problem, places, fix } of findings) complain(formatFault(problem, places, fix));
    print(`${formatCount(table.records.length, 'route')}, ${formatCount(findings.length, 'finding')}`);
    return findings.length > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
  },
};
