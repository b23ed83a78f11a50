import { fault } from '../../engine/errors/faults';
import { warnProcess } from '../../engine/errors/warnings';
import { formatPath } from '../../engine/support/source';
import { projectFiles } from './files';

const DEADLOCK_FIX =
  'It, or a file that it imports, may import the module that is awaiting the app. Move what they share to a file of its own.';
const SLOW_IMPORT_MS = 10_000;

/** For each import under way, the function that fails it. */
const pendingImports = new Set<() => void>();

/** An import that waits for the module that is waiting for it never settles, and Node then exits without a word. */
export function guardAgainstDeadlock<T>(file: string, loading: Promise<T>): Promise<T> {
  const place = { label: formatPath(file) };
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(fault('ERR_LOAD', 'A file never finishes loading', place, DEADLOCK_FIX));
    const warn = (): void =>
      warnProcess({
        code: 'WARN_SLOW_LOAD',
        problem: 'A file is taking long to load',
        places: [place],
        fix: DEADLOCK_FIX,
      });
    // An open handle keeps the process from running dry, and then time is the only sign.
    // A bundle may be starting on workerd, which allows no timer outside a request.
    const timer = projectFiles.get().embedded ? undefined : setTimeout(warn, SLOW_IMPORT_MS).unref();
    const stopGuarding = (): void => {
      clearTimeout(timer);
      pendingImports.delete(fail);
      if (pendingImports.size === 0) process.off('beforeExit', failPendingImports);
    };

    if (pendingImports.size === 0) process.on('beforeExit', failPendingImports);
    pendingImports.add(fail);
    loading.then(resolve, reject).then(stopGuarding, stopGuarding);
  });
}

function failPendingImports(): void {
  for (const fail of pendingImports) fail();
}
