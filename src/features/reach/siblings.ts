import { capture } from '../../engine/pattern/capture';
import { foldCase } from '../../engine/pattern/text';
import { joinSegments, type Part } from '../../engine/pattern/variants';
import type { Candidate } from '../../engine/route/compiled-route';
import { listHostSpellings, type HostSpelling } from './covers';
import type { TextKind } from './inclusion';
import { listClues, writeSample, type Clue } from './samples';

/** One request that a candidate takes. Whoever takes all its requests takes this one. */
export interface Sample {
  readonly host: string;
  readonly path: string;
  readonly folded: string;
}

interface Entry {
  readonly index: number;
  readonly host: HostSpelling;
  readonly path: readonly Part[];
}

/** Nothing if the guess does not fit. */
export function findSample(
  { variant }: Candidate,
  spelling: HostSpelling,
  kind: TextKind,
  attempt: number,
): Sample | undefined {
  const parts = joinSegments(variant.segments);
  const path = writeSample(parts, attempt);
  const host = writeSample(spelling?.parts ?? [], attempt).toLowerCase();
  const sample = { host, path, folded: kind === 'path' ? path : foldCase(path) };
  return /^[\w.~-]*$/.test(host) && takes({ host: spelling, path: parts }, sample) ? sample : undefined;
}

/** Candidates, each filed under a text that its requests must hold, so that a sample is tried on few of them. */
export class Siblings {
  readonly #byText = new Map<string, Entry[]>();
  readonly #lengths = new Set<number>();
  #filed = 0;

  constructor(readonly all: Candidate[] = []) {}

  /** Those that take the sample, in the order of `all`. */
  findTakers(sample: Sample): Candidate[] {
    while (this.#filed < this.all.length) this.#file(this.#filed++);
    const text = foldCase(`${sample.host}/${sample.path}`);
    const found = new Set<number>();
    for (const length of this.#lengths) {
      for (let at = length === 0 ? text.length : 0; at + length <= text.length; at++) {
        this.#byText
          .get(text.slice(at, at + length))
          ?.forEach((entry) => takes(entry, sample) && found.add(entry.index));
      }
    }
    return [...found].sort((a, b) => a - b).map((index) => this.all[index]!);
  }

  #file(index: number): void {
    const { route, variant } = this.all[index]!;
    const path = joinSegments(variant.segments);
    const count = (clue: Clue): number => clue.reduce((sum, text) => sum + (this.#byText.get(text)?.length ?? 0), 0);
    for (const host of listHostSpellings(route)) {
      const clues = listClues([...(host?.parts ?? []), ...path]).map((clue) => clue.map(foldCase));
      const [rarest = ['']] = clues.sort((a, b) => count(a) - count(b));
      for (const text of rarest) {
        if (!this.#byText.has(text)) this.#byText.set(text, []);
        this.#byText.get(text)!.push({ index, host, path });
        this.#lengths.add(text.length);
      }
    }
  }
}

function takes({ host, path }: Omit<Entry, 'index'>, sample: Sample): boolean {
  if (host && !capture(host.parts, sample.host, sample.host)) return false;
  return capture(path, sample.path, sample.folded) !== undefined;
}
