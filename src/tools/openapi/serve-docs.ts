import { resolve } from 'node:path';
import type { App } from '../../core/app/app';
import type { Host } from '../../core/app/seam';
import { projectFiles } from '../../core/finder/files';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { MIDDLEWARE } from '../../engine/route/fields';
import type { Middleware } from '../../engine/route/handler';
import type { Rules } from '../../engine/support/option-rules';
import { getMessage } from '../../engine/support/thrown';
import { isFunction, isObject, isString } from '../../engine/support/type-guards';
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
  if (!isFunction(app?.describe)) {
    throw new RouterError('ERR_OPTION', 'serveDocs takes an awaited app, as in serveDocs(app).');
  }
  checkOptions('option of serveDocs', DOCS_RULES, options);
  const sendAsset = findAssets();
  if (!sendAsset) {
    throw new RouterError('ERR_LOAD', 'serveDocs needs swagger-ui-dist.\nRun: npm install swagger-ui-dist');
  }

  const host = getOwnHost(app);
  const { path = '/docs', document, middleware } = options;
  const base = path.replace(/\/$/, '');
  const given = isString(document)
    ? readDocument(resolve(bundle?.root ?? '.', host.options.cwd ?? '.', document))
    : document;
  const loadDocument = given ? async () => given : createDocumentLoader(app, host);
  const routes = [createDocumentRoute(base, loadDocument), ...createPageRoutes(base, sendAsset, host, loadDocument)];
  app.router.add(routes.map((route) => ({ ...route, middleware })));
}

/** The routes are added outside the plugin, so that a fault in them is thrown to the caller of serveDocs. */
function getOwnHost(app: App): Host {
  let host!: Host;
  app.register({
    name: 'docs',
    setup(given) {
      host = given;
    },
  });
  return host;
}

/** Describes the app on first use, and again after a change to its routes. */
function createDocumentLoader(app: App, host: Host): () => Promise<OpenApiDocument> {
  let kept: OpenApiDocument | undefined;
  host.onTable(() => {
    kept = undefined;
  });
  return async () => {
    await app.preload();
    kept ??= openApi(app);
    return kept;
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
