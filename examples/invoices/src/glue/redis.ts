import { EventEmitter, on } from 'node:events';
import { Redis } from 'ioredis';
import type { ServerSentEvent } from 'routemark';
import { singleton } from 'tsyringe';

/** With RESP3, ioredis's default, one connection can both subscribe and send commands. */
export function openRedis(url = process.env.REDIS_URL!): Redis {
  // While Redis is away, a command fails at the next attempt to connect.
  const redis = new Redis(url, { retryStrategy: () => 500, maxRetriesPerRequest: 0, commandTimeout: 1000 });
  redis.on('ready', () => redis.psubscribe('events:*').catch(console.error));
  return redis.on('error', (error) => console.error(`Redis: ${error.message}`));
}

/** Carries a tenant's events to its open streams, on every instance. */
@singleton()
export class Events {
  private streams = new EventEmitter().setMaxListeners(0);

  constructor(private redis: Redis) {
    redis.on('pmessage', (_pattern, channel, text) => this.streams.emit(channel, text));
    // Redis keeps no events. Ending the streams tells their clients to reconnect, and to read what they missed.
    redis.on('close', () => this.streams.emit('lost'));
  }

  publish(tenant: string, event: ServerSentEvent): Promise<number> {
    return this.redis.publish(`events:${tenant}`, JSON.stringify(event));
  }

  /** `exp` is when the caller's token expires, in Unix seconds. */
  async *watch({ tenant, exp }: { tenant: string; exp: number }, signal: AbortSignal): AsyncGenerator<ServerSentEvent> {
    for await (const [text] of on(this.streams, `events:${tenant}`, { signal, close: ['lost'] })) {
      if (Date.now() >= exp * 1000) return;
      yield JSON.parse(text);
    }
  }
}
