import { openApi } from '../../openapi/document';
import { findUp, readJson } from '../../project/files';
import { OUT_FLAG, type Command } from '../command';
import { deliver, toJsonText } from '../output';
import { loadApp } from '../source';

export const openapi: Command = {
  operands: [],
  summary: 'Print an OpenAPI 3.1 document',
  flags: {
    ...OUT_FLAG,
    title: ['text', "The API's title: the name in package.json by default"],
    'api-version': ['text', "The API's version: that in package.json by default"],
  },
  example: 'routemark openapi src/app.ts --out openapi.json',

  async run(source, _, flags) {
    const app = await loadApp(source);
    await app.preload();
    const manifest = findUp(process.cwd(), 'package.json');
    const { name = 'API', version = '0.0.0' } = ((manifest && readJson(manifest)) || {}) as Record<string, unknown>;
    const document = openApi(app, {
      title: String(flags.title ?? name),
      version: String(flags['api-version'] ?? version),
    });
    return deliver(toJsonText(document), flags.out as string | undefined);
  },
};
