import { join } from 'node:path';
import { createApp, fromConnect } from 'routemark';
import { forms, sessions } from './session';
import { render, showError } from './views/layout';

export default createApp({
  cwd: join(__dirname, '..'),
  // `__dirname` is src or its build.
  pages: join(__dirname, 'pages'),
  controllers: [
    { from: join(__dirname, 'controllers'), path: '/{locale:en|de}/{org}', middleware: [sessions, forms] },
    { from: join(__dirname, 'api'), path: '/api/{org}', name: 'api', middleware: sessions },
  ],
  versions: { header: 'Api-Version', default: '1' },
  keepParams: ['locale', 'org'],
  baseUrl: process.env.BASE_URL ?? `http://127.0.0.1:${process.env.PORT ?? 3000}`,
  notFound: { mode: 'throw' },
  render,
  onError: showError,
}).then((app) => {
  app.before(fromConnect(require('method-override')('_method')));
  return app;
});
