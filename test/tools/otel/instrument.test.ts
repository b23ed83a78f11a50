import { installed, startNode } from '../../support/child';

// In a process of its own: the SDK patches node:http when that is first required.
const MAIN = `
  const { NodeTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
  const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
  const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
  const spans = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
  const reader = new (class extends MetricReader { async onForceFlush() {} async onShutdown() {} })();
  new HttpInstrumentation().setMeterProvider(new MeterProvider({ readers: [reader] }));

  const { createApp, HttpError } = require('routemark');
  const wasLoaded = Object.keys(require.cache).some((file) => /dist.otel/.test(file));
  createApp({ logger: { error() {} } }).then(async (app) => {
    app.use((ctx, next) => { if (ctx.query.has('refuse')) throw new HttpError(401); return next(); });
    app.router.get('/users/{id::int}[/{tab}]', (ctx) => { if (ctx.params.id === '0') throw new Error('broken'); });
    app.router.get('/stream', async function* () { throw new Error('no first chunk'); });
    const { url } = await require('routemark/otel').instrument(app).listen(0);
    for (const path of ['/users/7', '/users/7/posts?refuse', '/users/0', '/stream', '/missing']) await (await fetch(url + path)).text();
    await app.close();
    const points = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics.flatMap(({ dataPoints }) => dataPoints);
    console.log(JSON.stringify({
      wasLoaded,
      spans: spans.getFinishedSpans().map(({ name, attributes, events }) =>
        [name, attributes['http.route'], events.map((event) => event.attributes['exception.message'])]),
      metrics: [...new Set(points.flatMap(({ attributes }) => attributes['http.route'] ?? []))].sort(),
    }));
  });`;

test("instrumentation-http's spans and metrics get the route, and an unexpected error is recorded", async () => {
  const { stdout, stderr } = await startNode(['-e', MAIN], installed({}, ['@opentelemetry'])).exited;
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual({
    wasLoaded: false,
    spans: [
      ['GET /users/{id}', '/users/{id}', []],
      ['GET /users/{id}/{tab}', '/users/{id}/{tab}', []],
      ['GET /users/{id}', '/users/{id}', ['broken']],
      ['GET /stream', '/stream', ['no first chunk']],
      ['GET', null, []],
    ],
    metrics: ['/stream', '/users/{id}', '/users/{id}/{tab}'],
  });
});

test.each([
  ['GET', 'GET /trams/{id}'],
  ['nightly job', 'nightly job'],
])('the span %j of another tracer ends as %j', async (name, expected) => {
  const main = `
    const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
    new NodeTracerProvider().register();
    require('routemark').createApp({}).then((app) => {
      require('routemark/otel').instrument(app).router.get('/trams/{id}', () => 'ok');
      require('@opentelemetry/api').trace.getTracer('other').startActiveSpan('${name}', async (span) => {
        await app.request('/trams/4');
        console.log(span.name);
      });
    });`;
  const { stdout } = await startNode(['-e', main], installed({}, ['@opentelemetry'])).exited;
  expect(stdout.trim()).toBe(expected);
});
