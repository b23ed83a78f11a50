import { dirname, resolve } from 'node:path';
import { HttpError } from '../../engine/errors/http-errors';
import type { Html } from '../../engine/http/response/html';
import { Reply } from '../../engine/http/response/reply';
import { bundle } from '../../features/bundle/bundle';
import { file } from '../../features/files/file';
import { html } from '../../features/html/html';
import { findPeer } from '../support/packages';

const MANIFEST = 'swagger-ui-dist/package.json';
/** The files of swagger-ui-dist that are served. Its own index.html is not: it loads a sample from another host. */
export const ASSETS = [
  'swagger-ui.css',
  'swagger-ui-bundle.js',
  'favicon-32x32.png',
  'oauth2-redirect.html',
  'oauth2-redirect.js',
];

/** Keeps a description from loading images of other hosts. "Try it out" may call any of the document's servers. */
export const PAGE_POLICY =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; connect-src *; base-uri 'none'";

/** The heading under which the docs page shows an operation that has no tags. */
export interface OperationGroup {
  readonly path: string;
  /** In lower case, as in the document. */
  readonly method: string;
  readonly controller: string;
}

/** A file of its own, so that the page needs no inline script. It tags the page's own copy of the document. */
export function renderStartScript(groups: readonly OperationGroup[]): string {
  return `{
  const groups = ${JSON.stringify(groups)};
  const updateJsonSpec = (update) => (spec) => {
    for (const { path, method, controller } of groups) {
      const operation = spec?.paths?.[path]?.[method];
      if (operation && !operation.tags?.length) operation.tags = [controller];
    }
    return update(spec);
  };
  const beside = (name) => new URL(name, document.currentScript.src).href;
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const applyScheme = () => document.documentElement.classList.toggle('dark-mode', dark.matches);
  dark.addEventListener('change', applyScheme);
  applyScheme();
  SwaggerUIBundle({
    dom_id: '#docs',
    url: beside('openapi.json'),
    oauth2RedirectUrl: beside('oauth2-redirect.html'),
    validatorUrl: null,
    queryConfigEnabled: false,
    deepLinking: true,
    plugins: [() => ({ statePlugins: { spec: { wrapActions: { updateJsonSpec } } } })],
  });
}
`;
}

export type SendAsset = (name: string) => Reply;

/** Sends the files of Swagger UI from the bundle, or else from their package. Nothing if neither has them. */
export function findAssets(): SendAsset | undefined {
  const embedded = bundle?.docsAssets;
  if (embedded) return (name) => sendEmbedded(name, embedded[name]);
  // A bundle that is an ES module has no __filename, and is mostly the entry file.
  const thisFile = typeof __filename === 'string' ? __filename : (process.argv[1] ?? '');
  const manifest = findPeer(MANIFEST, [resolve(thisFile, '..'), process.cwd()])?.resolve(MANIFEST);
  return manifest === undefined ? undefined : (name) => file(name, { root: dirname(manifest) });
}

function sendEmbedded(name: string, base64: string | undefined): Reply {
  if (base64 === undefined) throw new HttpError(404);
  const { contentType } = require('mime-types') as typeof import('mime-types');
  const headers = { 'content-type': String(contentType(name)), 'cache-control': 'private, max-age=3600' };
  return new Reply(200, Buffer.from(base64, 'base64'), headers);
}

/** @param base the page's path as the browser sees it, without a trailing slash */
export function renderDocsPage(base: string): Html {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>API docs</title>
        <link rel="icon" href="${base}/favicon-32x32.png" />
        <link rel="stylesheet" href="${base}/swagger-ui.css" />
        <style>
          body {
            margin: 0;
          }
        </style>
      </head>
      <body>
        <noscript
          >This page needs JavaScript. The document is <a href="${base}/openapi.json">openapi.json</a>.</noscript
        >
        <div id="docs"></div>
        <script src="${base}/swagger-ui-bundle.js"></script>
        <script src="${base}/start.js"></script>
      </body>
    </html>`;
}
