import { getHost } from '../../../core/app/plugin';
import { formatWarning, interceptWarnings } from '../../../engine/errors/warnings';
import { formatArgument, type Argument } from '../../inspect/arguments';
import { explainRequest, isExplainable, type RequestExplanation, type WinningRoute } from '../../inspect/request';
import { listRouteFacts, type RouteDescription } from '../../inspect/route';
import { EXIT_FAILURE, EXIT_SUCCESS, MATCH_EXAMPLE, UsageError, type Run } from '../command';
import { applyStyle, complain, escapeControlCharacters, indentColumns, print, printJson, type Row } from '../output';
import { loadApp } from '../source';
import { readVersionFlag } from '../version-flag';

export const run: Run = async (source, [givenMethod = '', url = ''], flags) => {
  const { host, json } = flags;
  if (!isExplainable(givenMethod, url)) {
    throw new UsageError(`Give a method, then a path or an absolute URL, as in: ${MATCH_EXAMPLE}`);
  }
  const method = givenMethod.toUpperCase();
  // The answer tells of the rivals for this request. The table's other flaws are for `check`.
  const app = await interceptWarnings(
    (warning) => warning.code !== 'WARN_UNREACHABLE' && complain(formatWarning(warning)),
    () => loadApp(source),
  );
  const explanation = await explainRequest(app, method, url, host as string | undefined, readVersionFlag(app, flags));
  if (json) printJson(explanation);
  else print(formatExplanation(explanation, `${method} ${url}`));
  if (getHost(app).listMiddleware('before').length > 0) {
    complain('The app has "before" middleware, which may change the request and did not run.');
  }
  return explanation.match ? EXIT_SUCCESS : EXIT_FAILURE;
};

function formatExplanation({ match: winner, alsoMatched, nearMisses }: RequestExplanation, request: string): string {
  const sections = winner
    ? formatWinner(winner)
    : [applyStyle('red', escapeControlCharacters(`No route takes ${request}`))];
  const loserRows = alsoMatched.map((route) => formatRival(route, `lost on ${route.lostOn}: ${route.why}`));
  const nearMissRows = nearMisses.map((route) => {
    const reasons = route.refusals.map(({ reason, why }) => `${reason}: ${why}`);
    return formatRival(route, reasons.join('; '));
  });
  sections.push(formatSection('Also matched', loserRows), formatSection('Near misses', nearMissRows));
  return sections.filter((section) => section !== '').join('\n\n');
}

/** The sections about the route that takes the request. */
function formatWinner(winner: WinningRoute): string[] {
  const title = applyStyle('green', escapeControlCharacters(`${winner.method} ${winner.path}`));
  const toRow = (argument: Argument): Row => [argument.name, ...formatArgument(argument)];
  const argumentRows = winner.constructorArguments.map((argument, index) => [`${index + 1}.`, ...toRow(argument)]);
  return [
    `${title}\n${indentColumns(listRouteFacts(winner, winner.params))}`,
    formatSection('Constructor arguments', argumentRows),
    formatSection('Properties', winner.properties.map(toRow)),
    formatSection('Handler arguments', winner.handlerArguments.map(toRow)),
  ];
}

/** Empty if there are no rows. */
function formatSection(heading: string, rows: readonly Row[]): string {
  if (rows.length === 0) return '';
  return `${applyStyle('bold', heading)}\n${indentColumns(rows)}`;
}

function formatRival({ method, path, handler }: RouteDescription, verdict: string): Row {
  return [`${method} ${path}`, handler, verdict];
}
