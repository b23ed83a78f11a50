import type { App } from '../../../core/app/app';
import { getHost } from '../../../core/app/plugin';
import { RouterError } from '../../../engine/errors/router-error';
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
  if (getHost(app).discovery.finder.project.embedded) {
    // Its sources are not at hand, and its decorators are those of its own copy of routemark.
    const fix = "Name the app's module, as in: routemark check src/app.ts";
    throw new RouterError('ERR_LOAD', `${source} is a bundle, and check needs the sources.\n${fix}`);
  }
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
