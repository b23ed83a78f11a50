import type { App } from '../../../core/app/app';
import { getHost } from '../../../core/app/plugin';
import { interceptWarnings, type Warn, type Warning } from '../../../engine/errors/warnings';
import { mergeFindings, runChecks } from '../../inspect/checks';
import { EXIT_FAILURE, EXIT_SUCCESS, type Run } from '../command';
import { complain, formatCount, formatFinding, print } from '../output';
import { loadApp } from '../source';

export const run: Run = async (source) => {
  // They are held back, so that they are printed only as findings.
  const warnings: Warning[] = [];
  const holdBack: Warn = (warning) => warnings.push(warning);
  const app = await interceptWarnings(holdBack, () => loadWholeApp(source)).catch((error: unknown) => {
    // One of them may explain the fault.
    for (const text of new Set(warnings.map(formatFinding))) complain(text);
    throw error;
  });
  const findings = mergeFindings(app, warnings, await runChecks(app));
  for (const finding of findings) complain(formatFinding(finding));
  print(`${formatCount(getHost(app).getTable().records.length, 'route')}, ${formatCount(findings.length, 'finding')}`);
  return findings.length > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
};

async function loadWholeApp(source: string): Promise<App> {
  const app = await loadApp(source);
  await app.preload();
  return app;
}
