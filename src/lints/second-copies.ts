import type { Warn } from '../engine/errors/warnings';
import { rootContainer } from '../engine/services/tsyringe';
import { formatPath } from '../engine/support/source';
import { loadTransformerStorage } from '../features/models/transformer';

/** The packages that keep what decorators say, each with the module that holds it. */
const KEEPERS = [
  {
    name: 'class-transformer',
    file: /class-transformer[\\/]cjs[\\/]storage\.js$/,
    exportName: 'defaultMetadataStorage',
    loadOwn: loadTransformerStorage,
    loss: '@Exclude and its other decorators do nothing',
  },
  {
    name: 'tsyringe',
    file: /tsyringe[\\/]dist[\\/]cjs[\\/]dependency-container\.js$/,
    exportName: 'instance',
    loadOwn: () => rootContainer,
    loss: '@singleton() and its other decorators do nothing',
  },
];

/** A linked package may bring copies of its own, and so does one that a bundle leaves out. */
export function warnOfSecondCopies(warn: Warn): void {
  // A bundle that is an ES module may have no `require`.
  const loaded = (typeof require === 'function' && require.cache) || {};
  const files = Object.keys(loaded);
  for (const { name, file, exportName, loadOwn, loss } of KEEPERS) {
    for (const path of files.filter((each) => file.test(each))) {
      if (loaded[path]?.exports[exportName] === loadOwn()) continue;
      warn({
        code: 'WARN_SECOND_COPY',
        problem: `A second copy of ${name} is loaded. In the classes that import it, ${loss} here`,
        places: [{ label: formatPath(path) }],
        fix: `Keep one copy, as "npm dedupe" does. In a bundle, leave no package that uses ${name} external.`,
      });
    }
  }
}
