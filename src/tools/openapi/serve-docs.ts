import { resolve } from 'node:path';
import type { App } from '../../core/app/app';
import { findHost, getHost } from '../../core/app/plugin';
import { projectFiles } from '../../core/finder/files';
import type { Table } from '../../core/table/table';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { MIDDLEWARE } from '../../engine/route/fields';
import type { Middleware } from '../../engine/route/handler';
import type { Rules } from '../../engine/support/option-rules';
import { getMessage } from '../../engine/support/thrown';
import { isObject, isString } from '../../engine/support/type-guards';
import { bundle } from '../../features/bundle/bundle';
import { createDocumentRoute, createPageRoutes } from './docs-routes';
import { openApi, type OpenApiDocument } from './document';
import { findAssets } from './swagger-ui';

export interface DocsOptions {
  /** `'/docs'` by default. */
  readonly path?: string;
  /** An OpenAPI document, or the JSON file that holds one. `openApi(app)` by default. */
  readonly document?: object | string;
  /** Guards the page, its assets and the document. */
  readonly middleware?: Middleware | readonly Middleware[];
}

const PLAIN_PATH = /^\/(?:[\w~-][\w.~-]*(?:\/|$))*$/;

const DOCS_RULES: Rules = {
  path: ["a path without parameters, such as '/docs'", (value) => isString(value) && PLAIN_PATH.test(value)],
  document: ['an OpenAPI document, or the name of its JSON file', (value) => isString(value) || isDocument(value)],
  middleware: MIDDLEWARE,
};

/**
 * Adds interactive API docs at `path`, and the document at `path/openapi.json`. Needs swagger-ui-dist.
 * @example serveDocs(app, { path: '/docs', document: 'openapi.json', middleware: 'auth' });
 */
export function serveDocs(app: App, options: DocsOptions = {}): void {
  const host = findHost(app);
  if (!host) throw new RouterError('ERR_OPTION', 'serveDocs takes an awaited app, as in serveDocs(app).');
  checkOptions('option of serveDocs', DOCS_RULES, options);
  const sendAsset = findAssets();
  if (!sendAsset) {
    throw new RouterError('ERR_LOAD', 'serveDocs needs swagger-ui-dist.\nRun: npm install swagger-ui-dist');
  }

  const { path = '/docs', document, middleware } = options;
  const base = path.replace(/\/$/, '');
  const given = isString(document)
    ? readDocument(resolve(bundle?.root ?? '.', host.options.cwd ?? '.', document))
    : document;
  const loadDocument = given ? async () => given : createDocumentLoader(app);
  const routes = [createDocumentRoute(base, loadDocument), ...createPageRoutes(base, sendAsset, host, loadDocument)];
  app.router.add(routes.map((route) => ({ ...route, middleware })));
}

/** Describes the app on first use, and again after a change to its routes. */
function createDocumentLoader(app: App): () => Promise<OpenApiDocument> {
  let kept: { table: Table; document: OpenApiDocument } | undefined;
  return async () => {
    await app.preload();
    const table = getHost(app).getTable();
    if (kept?.table !== table) kept = { table, document: openApi(app) };
    return kept.document;
  };
}

function readDocument(file: string): object {
  try {
    const document: unknown = JSON.parse(projectFiles.get().read(file).toString());
    if (!isDocument(document)) throw new Error('It has no "openapi" field.');
    return document;
  } catch (cause) {
    const problem = `serveDocs cannot read ${file} as an OpenAPI document in JSON: ${getMessage(cause)}`;
    throw new RouterError('ERR_LOAD', `${problem}\nTo write one, run: routemark openapi <source> --out <file>`, {
      cause,
    });
  }
}

function isDocument(value: unknown): value is object {
  return isObject(value) && isString(value.openapi);
}
