import type { RouterError } from '../engine/errors/router-error';
import { Slot } from '../engine/support/slot';
import type { Source } from '../engine/support/source';
import type { CompilerOptions } from './finder/tsconfig';

/** Which decorator, on which member of which class. */
export interface DecoratorUse {
  readonly decorator: string;
  /** Standard decorators are not told their class. */
  readonly className: string | undefined;
  /** Empty for a class and its constructor. */
  readonly member: string;
}

/** A build and its sources, each file under the name that it has in both. */
export interface BuildAndSources {
  readonly root: string;
  readonly built: ReadonlyMap<string, string>;
  readonly sources: ReadonlyMap<string, string>;
}

/** What it takes to word a fault or a warning well. A sound app never loads it. */
export interface Diagnostics {
  /** swc's source maps leave decorators out, so a stack trace names the line of whatever came before. */
  correctDecoratorLine(source: Source | undefined, use: DecoratorUse): Source | undefined;
  /** Says where a file failed to load, and what to do. */
  explainLoadFailure(file: string, cause: unknown, config: CompilerOptions): RouterError;
  warnOfStaleBuild(files: BuildAndSources, isAppSource: boolean): void;
}

export const diagnostics = new Slot<Diagnostics>();
