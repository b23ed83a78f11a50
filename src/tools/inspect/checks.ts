import type { App } from '../../core/app/app';
import { formatWarning, type Warning } from '../../engine/errors/warnings';
import { formatPath } from '../../engine/support/source';
import { collectFindings } from './findings';
import { collectTypedFindings } from './typed-findings';

const QUOTED_NAME = /^@\w+\('(.*?)'\)/;

/** What `check` finds beyond the app's own warnings. The app must have been preloaded. */
export async function runChecks(app: App): Promise<Warning[]> {
  return selectWanted(app, [...collectFindings(app), ...(await collectTypedFindings(app))]);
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
  if (given.label === found.label) {
    return QUOTED_NAME.exec(warning.problem)?.[1] === QUOTED_NAME.exec(finding.problem)?.[1];
  }
  return found.source !== undefined && given.label === formatPath(found.source.file);
}

function selectWanted({ parts }: App, warnings: readonly Warning[]): Warning[] {
  const wanted = warnings.filter(({ code }) => !parts.options.ignoreWarnings?.includes(code));
  return [...new Map(wanted.map((warning) => [formatWarning(warning), warning])).values()];
}
