import type { Unreachable } from '../core/table/table';
import type { Warning } from '../engine/errors/warnings';

export function describeUnreachable(unreachable: Unreachable): Warning[] {
  return [...unreachable].map(([{ record }, takers]) => {
    const winners = [...takers].map((route) => route.record);
    const code = 'WARN_UNREACHABLE';
    const places = [record, ...winners].map(({ place }) => place);
    if (winners.length === 0) {
      const fix = 'Remove any "." or ".." segment, and check that each requirement can match a value.';
      return { code, problem: `${record.title} can never win: no request fits it`, places, fix };
    }
    const problem = `${record.title} can never win: its requests go to ${winners.map(({ title }) => title).join(' and ')}`;
    return { code, problem, places, fix: 'Give it a higher priority, or remove it.' };
  });
}
