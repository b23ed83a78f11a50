import type { BuiltInPlugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const urlEncoded = new Lazy(() => require('./form') as typeof import('./form'));
const multipart = new Lazy(() => require('./multipart') as typeof import('./multipart'));
const parts = new Lazy(() => require('./parts') as typeof import('./parts'));

/** Reads both kinds of form. Each parser loads with its first body. */
export const formsPlugin: BuiltInPlugin = {
  name: 'forms',
  setup(host) {
    host.addBodyParser({ kind: 'form', parse: (bytes, { charset }) => urlEncoded.get().parseForm(bytes, charset) });
    host.addBodyParser({
      kind: 'multipart',
      parse: (bytes, media) => multipart.get().parseMultipart(bytes, media),
      readParts: (exchange, openBody) => parts.get().readParts(exchange, openBody),
    });
  },
};
