import { describeRoutes, type RouteDescription } from '../../inspect/route';
import { EXIT_SUCCESS, type Run } from '../command';
import { alignColumns, applyStyle, complain, print, printJson } from '../output';
import { loadApp } from '../source';

const COLUMNS: Readonly<Record<string, (route: RouteDescription) => string | null | undefined>> = {
  METHOD: (route) => route.method,
  HOST: (route) => route.host?.join(', '),
  PATH: (route) => route.path,
  VERSION: (route) => route.version?.join(', '),
  STATUS: (route) => route.status?.toString(),
  SIGNED: (route) => route.signed && 'signed',
  NAME: (route) => route.name,
  PRIORITY: (route) => String(route.priority),
  HANDLER: (route) => route.handler,
  MIDDLEWARE: (route) => route.middleware.join(', '),
  SOURCE: (route) => route.source,
};

/** Shown only if a listed route has one. */
const RARE_COLUMNS = ['HOST', 'VERSION', 'STATUS', 'SIGNED'];

export const run: Run = async (source, [filter = ''], { json }) => {
  const app = await loadApp(source);
  const allRoutes = await describeRoutes(app);
  const listed = allRoutes.filter((route) => containsText(route, filter));
  if (json) printJson(listed);
  else if (listed.length > 0) print(formatTable(listed));
  else complain(filter ? `No route has "${filter}" in it.` : 'The app has no route.');
  return EXIT_SUCCESS;
};

function containsText(route: RouteDescription, text: string): boolean {
  return formatCells(route).some((cell) => cell.toLowerCase().includes(text.toLowerCase()));
}

function formatCells(route: RouteDescription, headings = Object.keys(COLUMNS)): string[] {
  return headings.map((heading) => COLUMNS[heading]!(route) || '-');
}

function formatTable(listed: readonly RouteDescription[]): string {
  const headings = Object.keys(COLUMNS).filter(
    (heading) => !RARE_COLUMNS.includes(heading) || listed.some(COLUMNS[heading]!),
  );
  const table = alignColumns([headings, ...listed.map((route) => formatCells(route, headings))]);
  const [headingLine = '', ...lines] = table.split('\n');
  return [applyStyle('bold', headingLine), ...lines].join('\n');
}
