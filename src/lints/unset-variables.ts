import { findPageFile } from '../core/finder/route-sources';
import type { Warn } from '../engine/errors/warnings';
import type { RouteRecord } from '../engine/route/route-record';

const MAX_PLACES = 5;
const IN_PATH = /\/undefined(?:\/|$)/;
const IN_HOST = /(?:^|\.)undefined(?:[.:]|$)/;

/** `${process.env.PREFIX}/users` starts well without its variable, and then serves nobody. */
export function warnOfUnsetVariables(records: readonly RouteRecord[], warn: Warn): void {
  const report = (kind: string, found: readonly RouteRecord[]): void => {
    if (found.length === 0) return;
    warn({
      code: 'WARN_ARGUMENT',
      problem: `A route's ${kind} has the word "undefined", so a variable in it is probably not set`,
      places: found.slice(0, MAX_PLACES).map(({ place }) => place),
      fix: 'Set the variable before the file loads, or give it a default. If you mean the word, put a backslash before it.',
    });
  };
  report('path', records.filter(hasItInPath));
  report('host', records.filter(hasItInHost));
}

/** The name of a page holds no variable. */
function hasItInPath(record: RouteRecord): boolean {
  return IN_PATH.test(record.path) && !findPageFile(record)?.includes('undefined');
}

function hasItInHost({ host = [] }: RouteRecord): boolean {
  return host.some((each) => IN_HOST.test(each));
}
