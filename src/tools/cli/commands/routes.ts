import { describeRoutes, type RouteDescription } from '../../inspect/route';
import { EXIT_SUCCESS, type Run } from '../command';
import { alignColumns, applyStyle, complain, print, printJson } from '../output';
import { loadApp } from '../source';

interface Column {
  readonly heading: string;
  readonly read: (route: RouteDescription) => string | null | undefined;
}

const HOST_COLUMN: Column = { heading: 'HOST', read: (route) => route.host?.join(', ') };
const COLUMNS: readonly Column[] = [
  { heading: 'METHOD', read: (route) => route.method },
  HOST_COLUMN,
  { heading: 'PATH', read: (route) => route.path },
  { heading: 'NAME', read: (route) => route.name },
  { heading: 'PRIORITY', read: (route) => String(route.priority) },
  { heading: 'HANDLER', read: (route) => route.handler },
  { heading: 'MIDDLEWARE', read: (route) => route.middleware.join(', ') },
  { heading: 'SOURCE', read: (route) => route.source },
];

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
  return formatCells(route, COLUMNS).some((cell) => cell.toLowerCase().includes(text.toLowerCase()));
}

function formatCells(route: RouteDescription, columns: readonly Column[]): string[] {
  return columns.map((column) => column.read(route) || '-');
}

function formatTable(listed: readonly RouteDescription[]): string {
  const hasHosts = listed.some(({ host }) => host);
  const columns = hasHosts ? COLUMNS : COLUMNS.filter((column) => column !== HOST_COLUMN);
  const headings = columns.map(({ heading }) => heading);
  const table = alignColumns([headings, ...listed.map((route) => formatCells(route, columns))]);
  const [headingLine = '', ...lines] = table.split('\n');
  return [applyStyle('bold', headingLine), ...lines].join('\n');
}
