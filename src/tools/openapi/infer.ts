import type { App } from '../../core/app/app';
import { getHost } from '../../core/app/plugin';
import { withCompiler } from '../inspect/compiler/with-compiler';
import { buildDocument, findInfo, type OpenApiDocument } from './document';
import { Inference } from './inference';

/**
 * The app's document, with what the project's compiler knows of it.
 * @param info overrides the app's own
 * @param version of the API, if the document is for one
 */
export async function inferOpenApi(app: App, info: object = {}, version?: string): Promise<OpenApiDocument> {
  await app.preload();
  const host = getHost(app);
  return withCompiler(host, 'return types and JSDoc are left out of the document', (declarations) =>
    buildDocument(host, { ...findInfo(host), ...info }, {}, declarations && new Inference(declarations), version),
  );
}
