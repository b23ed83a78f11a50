import type { App } from '../../../core/app/app';
import { getHost } from '../../../core/app/plugin';
import { interceptWarnings, type Warning } from '../../../engine/errors/warnings';
import { mergeFindings, runChecks } from '../../inspect/checks';
import { EXIT_FAILURE, EXIT_SUCCESS, type Run } from '../command';
import { complain, formatCount, formatFinding, print } from '../output';
import { loadApp } from '../source';

export const run: Run = async (source) => {
  const { app, warnings } = await loadWithWarnings(source);
  const findings = mergeFindings(app, warnings, await runChecks(app));
  for (const finding of findings) complain(formatFinding(finding));
  print(`${formatCount(getHost(app).getTable().records.length, 'route')}, ${formatCount(findings.length, 'finding')}`);
  return findings.length > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
};

/** The warnings are held back, so that they are printed only as findings. */
async function loadWithWarnings(source: string): Promise<{ app: App; warnings: Warning[] }> {
  const warnings: Warning[] = [];
  try {
    return await interceptWarnings(
      (warning) => warnings.push(warning),
      async () => {
        const app = await loadApp(source);
        await app.preload();
        return { app, warnings };
      },
    );
  } catch (error) {
    // One of them may explain the fault.
    for (const text of new Set(warnings.map(formatFinding))) complain(text);
    throw error;
  }
}
