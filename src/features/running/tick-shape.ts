import { executionAsyncResource } from 'node:async_hooks';
import { IS_JEST } from '../../engine/support/slot';
import { findHostName } from './host';

const keptTicks: object[] = [];

/**
 * A full collection during the start, while no tick is queued, makes V8 forget the shape of Node's tick objects.
 * `process.nextTick`, which node:http calls several times for each request, then stays slow. One live tick prevents that.
 */
export function keepTickShape(): void {
  // Other hosts have their own nextTick, and a fake clock would count this one.
  if (IS_JEST || findHostName() !== undefined) return;
  process.nextTick(() => keptTicks.push(executionAsyncResource()));
}
