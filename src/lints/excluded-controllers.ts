import type { Discovery } from '../core/finder/discovery';
import type { Exclusions } from '../core/finder/exclusions';
import type { LoadedSource } from '../core/finder/load-sources';
import { ownMetadata } from '../engine/declarations/metadata';
import type { Warn, Warning } from '../engine/errors/warnings';
import type { Class } from '../engine/support/classes';
import { formatPath, type Source } from '../engine/support/source';

/** Of the app's `exclude`, and that of each mount. */
export function warnOfExclusions({ exclude, entries, loaded }: Discovery, warn: Warn): void {
  const check = (exclusions: Exclusions, sources: readonly LoadedSource[]): void => {
    exclusions.explainUnused().forEach(warn);
    explainExcludedControllers(sources, exclusions).forEach(warn);
  };
  check(exclude, loaded);
  for (const entry of entries.filter(({ mount }) => mount)) {
    check(
      entry.exclude,
      loaded.filter(({ source }) => source.matches.some((match) => match.entry === entry)),
    );
  }
}

/** A warning for each controller that is served although its file is excluded, because another file exports it too. */
function explainExcludedControllers(sources: readonly LoadedSource[], exclusions: Exclusions): Warning[] {
  if (exclusions.isEmpty) return [];
  return sources.flatMap(({ source, exports, members }) =>
    members.flatMap((member): Warning | [] => {
      const declared = member.mounted ? locateOwnRoute(exports[member.export] as Class) : undefined;
      if (source.kind === 'class' || !declared || !exclusions.covers(declared.file)) return [];
      return {
        code: 'WARN_EXCLUDE',
        problem: `A controller of an excluded file is served, because ${formatPath(source.file)} exports it`,
        places: [{ label: member.name, source: declared }],
        fix: 'Remove that export, or exclude that file too.',
      };
    }),
  );
}

function locateOwnRoute(type: Class): Source | undefined {
  const methods = [...(ownMetadata(type)?.methods.values() ?? [])];
  return methods.flatMap(({ routes }) => routes)[0]?.source();
}
