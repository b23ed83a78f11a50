import { Histogram, Registry } from 'prom-client';
import { Reply, type Plugin } from 'routemark';

/** Serves /metrics. Let your proxy keep that path from the public. */
export const metrics: Plugin = {
  name: 'metrics',
  setup(host) {
    const registry = new Registry();
    const durations = new Histogram({
      name: 'http_request_duration_seconds',
      help: 'The time from a request to the end of its reply',
      labelNames: ['method', 'route', 'status'],
      registers: [registry],
    });
    host.onResponse((ctx, { status, ms }) => {
      // The template, since each path would make a series of its own.
      durations.observe({ method: ctx.method, route: ctx.route?.template ?? 'none', status }, ms / 1000);
    });
    const show = async () => new Reply(200, await registry.metrics(), { 'content-type': registry.contentType });
    host.router.get('/metrics', show, { openapi: false });
  },
};
