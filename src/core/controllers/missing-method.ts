import type { ErrorCode } from '../../engine/errors/codes';
import { fault, type Place } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import { mentionsAssignment } from '../../engine/support/class-members';
import type { Class } from '../../engine/support/classes';

interface Missing {
  readonly code: ErrorCode;
  readonly problem: string;
  readonly place: Place;
  readonly fix: string;
}

/** Where the class may yet set the method, as through an alias of `this`, the app starts with a warning. */
export function reportMissingMethod(
  type: Class,
  method: string,
  { code, problem, place, fix }: Missing,
  logger: AppLogger,
): void {
  if (!mentionsAssignment(type, method)) throw fault(code, problem, place, fix);
  logger.warnOf({
    code: 'WARN_MISSING_METHOD',
    problem,
    places: [place],
    fix: fix || `Declare "${method}" in the class.`,
  });
}
