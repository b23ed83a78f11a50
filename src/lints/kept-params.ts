import type { Table } from '../core/table/table';
import type { Warn } from '../engine/errors/warnings';
import { didYouMean } from '../engine/support/did-you-mean';

export function warnOfUnknownKeptParams(keepParams: readonly string[], table: Table, warn: Warn): void {
  // An app without routes is about to get them through `app.router`.
  if (keepParams.length === 0 || table.routes.size === 0) return;
  const routes = [...table.routes.values()];
  const known = new Set(
    routes.flatMap(({ params, defaults }) => [...params.map(({ name }) => name), ...defaults.keys()]),
  );
  for (const name of keepParams.filter((each) => !known.has(each))) {
    warn({
      code: 'WARN_KEEP_PARAMS',
      problem: `No route has a parameter or default "${name}", so ctx.url has none to keep`,
      places: [{ label: 'The app option "keepParams"' }],
      fix: `Rename or remove it.${didYouMean(name, known)}`,
    });
  }
}
