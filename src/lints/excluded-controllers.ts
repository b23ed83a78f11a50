import type { Discovery } from '../core/finder/discovery';
import type { Exclusions } from '../core/finder/exclusions';
import type { LoadedSource } from '../core/finder/load-sources';
import { ownMetadata } from '../engine/declarations/metadata';
import type { Warn } from '../engine/errors/warnings';
import type { Class } from '../engine/support/classes';
import { formatPath, type Source } from '../engine/support/source';

/** Of the app's `exclude`, and that of each mount. */
export function warnOfExclusions({ exclude, entries, loaded }: Discovery, warn: Warn): void {
  checkExclusions(exclude, loaded, warn);
  for (const entry of entries.filter(({ mount }) => mount)) {
    const own = loaded.filter(({ source }) => source.matches.some((match) => match.entry === entry));
    checkExclusions(entry.exclude, own, warn);
  }
}

/** A controller is served although its file is excluded if another file exports it too. */
function checkExclusions(exclusions: Exclusions, sources: readonly LoadedSource[], warn: Warn): void {
  exclusions.explainUnused().forEach(warn);
  if (exclusions.isEmpty) return;
  for (const { source, exports, members } of sources) {
    for (const member of members) {
      const declared = member.mounted ? locateOwnRoute(exports[member.export] as Class) : undefined;
      if (source.kind === 'class' || !declared || !exclusions.covers(declared.file)) continue;
      warn({
        code: 'WARN_EXCLUDE',
        problem: `A controller of an excluded file is served, because ${formatPath(source.file)} exports it`,
        places: [{ label: member.name, source: declared }],
        fix: 'Remove that export, or exclude that file too.',
      });
    }
  }
}

function locateOwnRoute(type: Class): Source | undefined {
  const methods = [...(ownMetadata(type)?.methods.values() ?? [])];
  return methods.flatMap(({ routes }) => routes)[0]?.source();
}
