import { openApi } from '../../openapi/document';
import { findUp, readJson } from '../../project/files';
import { EXIT_SUCCESS, OUT_FLAG, type Command } from '../command';
import { formatJson, writeOrPrint } from '../output';
import { loadApp } from '../source';

export const openapi: Command = {
  operands: [],
  summary: 'Print an OpenAPI 3.1 document',
  flags: {
    out: OUT_FLAG,
    title: { valueName: 'text', description: "The API's title: the name in package.json by default" },
    'api-version': { valueName: 'text', description: "The API's version: that in package.json by default" },
  },
  example: 'routemark openapi src/app.ts --out openapi.json',

  async run(source, _, flags) {
    const app = await loadApp(source);
    await app.preload();
    const { name = 'API', version = '0.0.0' } = readPackageJson();
    const document = openApi(app, {
      title: String(flags.title ?? name),
      version: String(flags['api-version'] ?? version),
    });
    writeOrPrint(formatJson(document), flags.out as string | undefined);
    return EXIT_SUCCESS;
  },
};

function readPackageJson(): Record<string, unknown> {
  const file = findUp(process.cwd(), 'package.json');
  if (!file) return {};
  return (readJson(file) ?? {}) as Record<string, unknown>;
}
