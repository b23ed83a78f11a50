import type { RoutePlan } from '../core/controllers/planner';
import { allMetadata } from '../engine/declarations/metadata';
import type { AppLogger } from '../engine/errors/warnings';

/** Gives the app the warnings of its classes' decorators. */
export function warnOfClasses({ handler, middleware }: RoutePlan, logger: AppLogger): void {
  for (const { type } of [handler, ...middleware]) {
    if (!type) continue;
    for (const warning of allMetadata(type).flatMap(({ warnings }) => warnings ?? [])) logger.warnOf(warning);
  }
}
