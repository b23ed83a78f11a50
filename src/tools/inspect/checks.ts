import type { App } from '../../core/app/app';
import { getHost } from '../../core/app/plugin';
import { formatWarning, type Warning } from '../../engine/errors/warnings';
import { formatPath } from '../../engine/support/source';
import { collectFindings } from './findings';
import { collectTypedFindings } from './typed-findings';

const foundByApp = new WeakMap<App, Promise<Warning[]>>();

/** What `check` finds beyond the app's own warnings. The checks run once, when first asked for. */
export function runChecks(app: App): Promise<Warning[]> {
  const found = foundByApp.get(app) ?? collectAll(app);
  foundByApp.set(app, found);
  return found;
}

async function collectAll(app: App): Promise<Warning[]> {
  await app.preload();
  const host = getHost(app);
  return selectWanted(app, [...collectFindings(host), ...(await collectTypedFindings(host))]);
}

/** Each thing once. Of a warning and a finding about the same, the finding stays: the compiler knows the exact fix. */
export function mergeFindings(app: App, given: readonly Warning[], found: readonly Warning[]): Warning[] {
  const unmatched = given.filter((warning) => !found.some((finding) => isAboutSame(warning, finding)));
  return selectWanted(app, [...unmatched, ...found]);
}

export function isAboutSame(warning: Warning, finding: Warning): boolean {
  const [given] = warning.places;
  const [found] = finding.places;
  if (warning.code !== finding.code || !given || !found) return false;
  // Lines are no guide, as the build's differ from the source's. The values of one method share its label.
  if (given.label === found.label) return warning.subject === finding.subject;
  return found.source !== undefined && given.label === formatPath(found.source.file);
}

/** The routes of one controller share its constructor, and so its findings. */
function selectWanted(app: App, warnings: readonly Warning[]): Warning[] {
  const wanted = warnings.filter(({ code }) => !getHost(app).options.ignoreWarnings?.includes(code));
  return [...new Map(wanted.map((warning) => [formatWarning(warning), warning])).values()];
}
