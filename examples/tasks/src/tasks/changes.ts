import { EventEmitter, on } from 'node:events';
import { singleton } from 'tsyringe';
import type { Task } from './models';

export interface Change {
  event: 'created' | 'updated' | 'deleted';
  data: Task;
}

/** Tells a user's open streams what has changed. It reaches this process only. */
@singleton()
export class Changes {
  private emitter = new EventEmitter().setMaxListeners(0);

  publish(userId: number, change: Change): void {
    this.emitter.emit(String(userId), change);
  }

  async *watch(userId: number, signal: AbortSignal): AsyncGenerator<Change> {
    for await (const [change] of on(this.emitter, String(userId), { signal })) yield change;
  }
}
